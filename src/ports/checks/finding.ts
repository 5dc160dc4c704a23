// What a check of the set-up gives. A check changes nothing.
import { rootCause, UserError } from "#base/lib/errors.js";
import { MINUTE, withTimeout } from "#base/lib/time.js";
import { BackendError } from "../tool/tool.js";

export interface Finding {
  status: "ok" | "note" | "fail";
  /** For a failure: the cause and the remedy. */
  text: string;
}

export const ok = (text: string): Finding => ({ status: "ok", text });
/** Worth knowing, and no reason not to start. */
export const note = (text: string): Finding => ({ status: "note", text });
export const fail = (text: string): Finding => ({ status: "fail", text });

export interface Check {
  name: string;
  /** What to look at, should it throw something that names no remedy. */
  suspects: string;
  run(signal: AbortSignal): AsyncIterable<Finding>;
}

/** What was found before a check broke off is kept. */
export async function findingsOf({ run, suspects }: Check): Promise<Finding[]> {
  const findings: Finding[] = [];
  try {
    await withTimeout(2 * MINUTE, async (signal) => {
      for await (const finding of run(signal)) findings.push(finding);
    });
  } catch (error) {
    const explained = error instanceof UserError || error instanceof BackendError;
    const said = explained ? error.message : `${rootCause(error).message.replace(/\.$/, "")}.`;
    findings.push(fail(error instanceof UserError || /administrator/.test(said) ? said : `${said} Check ${suspects}.`));
  }
  return findings;
}

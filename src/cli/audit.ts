import { asCsv, asJson, asText } from "../audit/formats.js";
import { readAudit } from "../audit/read.js";
import { verifyAudit } from "../audit/verify.js";
import { UserError } from "../lib/errors.js";
import { plural } from "../lib/text.js";
import { loadContext, print, withDatabase } from "./context.js";
import { parseTime } from "./times.js";

interface Options {
  json?: boolean;
  csv?: boolean;
  since?: string;
  until?: string;
  person?: string;
  order?: string;
}

export async function printAudit({ json, csv, since, until, person, order }: Options): Promise<void> {
  const filter = {
    since: since === undefined ? undefined : parseTime("--since", since),
    until: until === undefined ? undefined : parseTime("--until", until),
    person,
    order,
  };
  const format = json ? asJson : csv ? asCsv : asText;
  await withDatabase(loadContext(), "read", async (db) => {
    for await (const text of format(readAudit(db, filter))) if (!(await print(text))) return;
  });
}

export async function checkAudit(head: string | undefined): Promise<void> {
  const verdict = await withDatabase(loadContext(), "read", (db) => verifyAudit(db, head?.trim().toLowerCase()));
  if (!verdict.intact) throw new UserError(`The audit trail is broken. ${verdict.problem} Compare it with a backup.`);
  const erased = verdict.erased > 0 ? `, ${verdict.erased} with their personal text erased` : "";
  await print(`The audit trail is intact: ${plural(verdict.rows, "row")}${erased}.\nHead hash: ${verdict.head}\n`);
}

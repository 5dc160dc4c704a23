import { styleFor, wrap } from "#adapters/terminal/style.js";
import type { Settings } from "#base/config/settings.js";
import { redact } from "#base/lib/log.js";
import { oneLine } from "#base/lib/text.js";
import type { Finding } from "#ports/checks/finding.js";
import { print, secretsOf } from "./context.js";

/** A vendor's own words may quote a secret. */
export function printFindings(findings: readonly Finding[], settings: Settings): Promise<boolean> {
  const { colours, width } = styleFor(process.stdout);
  const marks = { ok: colours.green("ok  "), note: colours.yellow("note"), fail: colours.red("FAIL") };
  const lines = findings.map(({ status, text }) => {
    const safe = oneLine(redact(text, secretsOf(settings)));
    const fitted = process.stdout.isTTY && !safe.includes("https://") ? wrap(safe, width - 8) : [safe];
    return `  ${marks[status]}  ${fitted.join(`\n${" ".repeat(8)}`)}\n`;
  });
  return print(lines.join(""));
}

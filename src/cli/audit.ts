import { z } from "zod";
import { asCsv, asJson, asText } from "../audit/formats.js";
import { readAudit } from "../audit/read.js";
import { verifyAudit } from "../audit/verify.js";
import { UserError } from "../lib/errors.js";
import { plural } from "../lib/text.js";
import { DAY, parseDuration } from "../lib/time.js";
import { loadContext, print, withDatabase } from "./context.js";

interface Options {
  json?: boolean;
  csv?: boolean;
  since?: string;
  until?: string;
  person?: string;
  order?: string;
}

/** The trail's times are in UTC, so one with no offset is too. A bare date as an end takes in that whole day. */
function parseTime(flag: "--since" | "--until", text: string | undefined): Date | undefined {
  if (text === undefined) return undefined;
  const ago = parseDuration(text);
  if (ago !== undefined) return new Date(Math.max(0, Date.now() - ago));
  if (z.iso.date().safeParse(text).success) return new Date(Date.parse(text) + (flag === "--until" ? DAY : 0));
  const time = text.replace(" ", "T").replace(/T(\d\d:\d\d)(?!:)/, "T$1:00");
  const exact = [time, `${time}Z`].find((form) => z.iso.datetime({ offset: true }).safeParse(form).success);
  if (exact) return new Date(exact);
  throw new UserError(`${flag} "${text}" is not a time. Write it like 2026-03-01, 2026-03-01T09:30Z or 24h.`);
}

export async function printAudit({ json, csv, since, until, person, order }: Options): Promise<void> {
  const filter = { since: parseTime("--since", since), until: parseTime("--until", until), person, order };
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

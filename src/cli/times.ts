import { UserError } from "#base/lib/errors.js";
import { parseInstant } from "#base/lib/instants.js";
import { plural } from "#base/lib/text.js";
import { minutesOrMonths } from "#base/lib/time.js";
import { warn } from "./context.js";

export function parseTime(flag: "--since" | "--until", text: string): Date {
  const minutes = minutesOrMonths(text);
  if (minutes && minutes <= 12)
    warn(`${flag} ${text} means ${plural(minutes, "minute")} ago. For months, write ${minutes}mo.`);
  const time = parseInstant(text, flag === "--since" ? "start" : "end");
  if (time) return time;
  throw new UserError(`${flag} "${text}" is not a time. Write it like 2026-03-01, 2026-03-01T09:30Z, 24h or 6mo.`);
}

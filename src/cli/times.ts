import { z } from "zod";
import { UserError } from "../lib/errors.js";
import { plural } from "../lib/text.js";
import { DAY, minutesOrMonths, parseDuration } from "../lib/time.js";
import { warn } from "./context.js";

/** Times are shown in UTC, so one with no offset is too. A bare date as an end takes in that whole day. */
export function parseTime(flag: "--since" | "--until", text: string): Date {
  const minutes = minutesOrMonths(text);
  if (minutes && minutes <= 12)
    warn(`${flag} ${text} means ${plural(minutes, "minute")} ago. For months, write ${minutes}mo.`);
  const ago = parseDuration(text);
  if (ago !== undefined) return new Date(Math.max(0, Date.now() - ago));
  if (z.iso.date().safeParse(text).success) return new Date(Date.parse(text) + (flag === "--until" ? DAY : 0));
  const time = text.replace(" ", "T").replace(/T(\d\d:\d\d)(?!:)/, "T$1:00");
  const exact = [time, `${time}Z`].find((form) => z.iso.datetime({ offset: true }).safeParse(form).success);
  if (exact) return new Date(exact);
  throw new UserError(`${flag} "${text}" is not a time. Write it like 2026-03-01, 2026-03-01T09:30Z, 24h or 6mo.`);
}

import { z } from "zod";
import { DAY, parseDuration } from "./time.js";

/**
 * A date, a time or a while ago, as one edge of a period. Times are shown in UTC, so one with no offset is too. A bare date as
 * the end takes in that whole day.
 */
export function parseInstant(text: string, edge: "start" | "end"): Date | undefined {
  const ago = parseDuration(text);
  if (ago !== undefined) return new Date(Math.max(0, Date.now() - ago));
  if (z.iso.date().safeParse(text).success) return new Date(Date.parse(text) + (edge === "end" ? DAY : 0));
  const time = text.replace(" ", "T").replace(/T(\d\d:\d\d)(?!:)/, "T$1:00");
  const exact = [time, `${time}Z`].find((form) => z.iso.datetime({ offset: true }).safeParse(form).success);
  return exact ? new Date(exact) : undefined;
}

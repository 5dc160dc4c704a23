// How long a server asks to be left alone. Pure.
import { sum } from "#base/lib/money.js";
import { HOUR, MINUTE, SECOND } from "#base/lib/time.js";

const UNITS: Record<string, number> = {
  ms: 1,
  mil: 1,
  s: SECOND,
  sec: SECOND,
  m: MINUTE,
  min: MINUTE,
  h: HOUR,
  hou: HOUR,
};

/** OpenAI writes "try again in 1m30.5s", and Azure "retry after 20 seconds". */
function waitInWords(message: string): number | undefined {
  const [, length] = /(?:try again|retry) (?:in|after) ((?:\d[\d.]* ?[a-z]+ ?)+)/.exec(message.toLowerCase()) ?? [];
  const parts = [...(length ?? "").matchAll(/([\d.]+) ?([a-z]{1,3})/g)];
  return sum(parts.map(([, count, unit = ""]) => Number(count) * (UNITS[unit] ?? 0))) || undefined;
}

/** A stream's headers are sent before its error is known, so there the wait is often only in the message. */
export function waitAskedFor(header: (name: string) => unknown, message: string): number | undefined {
  const [ms, after] = [String(header("retry-after-ms")), String(header("retry-after"))];
  const inHeaders = [Number.parseFloat(ms), Number.parseFloat(after) * SECOND, Date.parse(after) - Date.now()];
  const waits = [inHeaders.find((wait) => wait >= 0) ?? [], waitInWords(message) ?? []].flat();
  return waits.length > 0 ? Math.ceil(Math.max(...waits)) : undefined;
}

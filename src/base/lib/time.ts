export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

/** The most days that so many months in a row can have, from none to eleven. */
const DAYS_IN_MONTHS = [0, 31, 62, 92, 123, 153, 184, 215, 245, 276, 306, 337];

/** As long as they can be on any calendar, so that nothing is erased or refused before its date. */
function months(count: number): number {
  const whole = Math.floor(count);
  const leapDays = whole < 12 ? 0 : Math.ceil(count / 48);
  const days = 365 * Math.floor(whole / 12) + leapDays + (DAYS_IN_MONTHS[whole % 12] ?? 0);
  return (days + Math.ceil((count - whole) * 31)) * DAY;
}

const UNITS: readonly [RegExp, (count: number) => number][] = [
  [/^(ms|milliseconds?)$/, (count) => count],
  [/^(s|secs?|seconds?)$/, (count) => count * SECOND],
  [/^(m|mins?|minutes?)$/, (count) => count * MINUTE],
  [/^(h|hrs?|hours?)$/, (count) => count * HOUR],
  [/^(d|days?)$/, (count) => count * DAY],
  [/^(w|wks?|weeks?)$/, (count) => count * 7 * DAY],
  [/^(mos?|mons?|mths?|months?)$/, months],
  [/^(y|yrs?|years?)$/, (count) => months(count * 12)],
];

/** Milliseconds in `24h`, `30 days`, `6 months` or `1.5s`. A number with no unit gives `undefined`. */
export function parseDuration(text: string): number | undefined {
  const [, count, unit = ""] = /^(\d+(?:\.\d{1,2})?)\s*([a-z]+)$/.exec(text.trim().toLowerCase()) ?? [];
  const length = UNITS.find(([pattern]) => pattern.test(unit))?.[1];
  return length && Math.round(length(Number(count)));
}

/** The 6 in `6m`, which is minutes, though its writer may have meant months. */
export function minutesOrMonths(text: string): number | undefined {
  return Number(/^([\d.]+)\s*m$/i.exec(text.trim())?.[1]) || undefined;
}

export function describeSeconds(seconds: number): string {
  if (seconds < 120) return `${seconds.toFixed(seconds < 10 ? 1 : 0)} s`;
  return seconds < 7200 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

/** The wait before retry number `attempt` (from 1): it doubles up to `longest`, and is spread so that workers do not retry in step. */
export function backoff(attempt: number, first: number, longest: number): number {
  return Math.round(Math.min(first * 2 ** (attempt - 1), longest) * (0.75 + Math.random() / 4));
}

export class TimeoutError extends Error {
  override readonly name = "TimeoutError";
}

/** Rejects after `ms`, or when `parent` aborts, even if `work` ignores the signal that it is given. */
export async function withTimeout<T>(
  ms: number,
  work: (signal: AbortSignal) => Promise<T>,
  parent?: AbortSignal,
): Promise<T> {
  parent?.throwIfAborted();
  const controller = new AbortController();
  const { signal } = controller;
  const follow = (): void => controller.abort(parent?.reason);
  const timer = setTimeout(() => controller.abort(new TimeoutError(`no answer within ${ms / SECOND} s`)), ms);
  parent?.addEventListener("abort", follow);
  try {
    const aborted = new Promise<never>((_, reject) => signal.addEventListener("abort", () => reject(signal.reason)));
    return await Promise.race([aborted, work(signal)]);
  } finally {
    clearTimeout(timer);
    parent?.removeEventListener("abort", follow);
  }
}

/** Runs `tick` every `ms`, never overlapping itself. `tick` must not reject. The result stops it and waits for the last run. */
export function repeat(ms: number, tick: () => Promise<void>): () => Promise<void> {
  let running: Promise<void> | undefined;
  const timer = setInterval(() => {
    running ??= tick().finally(() => {
      running = undefined;
    });
  }, ms);
  return async () => {
    clearInterval(timer);
    await running;
  };
}

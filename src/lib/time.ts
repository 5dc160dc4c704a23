export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

const UNITS: readonly [RegExp, number][] = [
  [/^(ms|milliseconds?)$/, 1],
  [/^(s|secs?|seconds?)$/, SECOND],
  [/^(m|mins?|minutes?)$/, MINUTE],
  [/^(h|hrs?|hours?)$/, HOUR],
  [/^(d|days?)$/, DAY],
  [/^(w|weeks?)$/, 7 * DAY],
];

/** Milliseconds in `24h`, `30 days` or `1.5s`. A number with no unit gives `undefined`. */
export function parseDuration(text: string): number | undefined {
  const [, count, unit = ""] = /^(\d+(?:\.\d{1,2})?)\s*([a-z]+)$/.exec(text.trim().toLowerCase()) ?? [];
  const size = UNITS.find(([pattern]) => pattern.test(unit))?.[1];
  return size && Math.round(Number(count) * size);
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

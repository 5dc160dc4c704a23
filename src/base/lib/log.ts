import { AsyncLocalStorage } from "node:async_hooks";
import { type DestinationStream, destination, type Logger, pino, stdTimeFunctions } from "pino";
import { codeOf, rootCause } from "./errors.js";

export type { Logger };

interface Ids {
  thread?: string;
  approval?: string;
}

const ids = new AsyncLocalStorage<Ids>();

/** Every line logged while `work` runs carries these ids. */
export function withIds<T>(added: Ids, work: () => T): T {
  return ids.run({ ...ids.getStore(), ...added }, work);
}

/** Starts work that is about something else than its caller, and must not inherit the caller's ids. */
export function withoutIds<T>(work: () => T): T {
  return ids.run({}, work);
}

const TOKENS =
  /\b(?:(?:xox[a-z]|xapp|sk)-|(?:[sr]k_(?:live|test)|shp[a-z]{2})_)[\w*-]{8,}|(?<=[?&]ticket=|\/(?:webhooks|interactions)\/\d+\/|hooks\.slack\.com\/)[\w/-]+/g;

export function redact(text: string, secrets: readonly string[]): string {
  // Hiding a very short secret would garble ordinary words, and so give it away.
  const hidden = secrets.filter((secret) => secret.length >= 6);
  return hidden.reduce((rest, secret) => rest.replaceAll(secret, "[secret]"), text).replace(TOKENS, "[secret]");
}

/** Only these fields: libraries hang whole requests, rows and headers on their errors. */
function describeError(error: unknown): object {
  const cause = rootCause(error);
  const stack = cause.stack?.split("\n").filter((line) => /^\s+at /.test(line));
  return { type: cause.name, code: codeOf(cause), message: cause.message, stack: stack?.slice(0, 6).join("\n") };
}

/** For an error from a tool or a back end, whose message may quote a customer. */
export function warnQuietly(log: Logger, err: unknown, about: object, message: string): void {
  const { name, status }: Error & { status?: unknown } = rootCause(err);
  log.warn({ ...about, cause: name, code: codeOf(err), status }, `${message}; LOG_LEVEL=debug shows why`);
  log.debug({ err }, message);
}

/** JSON lines on stderr. What people, the model or a back end wrote may be logged at `debug` only. */
export function createLogger(level: string, secrets: readonly string[], stream?: DestinationStream): Logger {
  const asLogged = secrets.map((secret) => JSON.stringify(secret).slice(1, -1));
  return pino(
    {
      level,
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
      serializers: { err: describeError },
      mixin: () => ({ ...ids.getStore() }),
      hooks: { streamWrite: (line) => redact(line, asLogged) },
    },
    stream ?? destination({ fd: 2, sync: true }),
  );
}

import {
  LogLevel,
  type Logger as SlackLogger,
  type WebAPICallResult,
  WebAPIPlatformError,
  WebAPIRateLimitedError,
  WebClient,
} from "@slack/web-api";
import type { Env } from "#base/config/env.js";
import { rootCause } from "#base/lib/errors.js";
import type { Logger } from "#base/lib/log.js";
import { SECOND } from "#base/lib/time.js";
import type { Pauses } from "#ports/chat/pauses.js";
import { failureOf, PlatformError } from "#ports/chat/platform.js";

export interface Connection {
  botToken: string;
  apiUrl: string;
  log: Logger;
  pauses: Pauses;
}

export const apiUrlIn = ({ SLACK_API_URL = "https://slack.com/api/" }: Env): string =>
  SLACK_API_URL.replace(/\/*$/, "/");

/** Slack's libraries log whole payloads at `debug`, and ours is the only logger that hides secrets. */
export function slackLogger(log: Logger): SlackLogger {
  const at =
    (level: "trace" | "debug" | "warn" | "error") =>
    (...parts: unknown[]): void =>
      log[level](
        { from: "slack" },
        parts.map((part) => (part instanceof Error ? rootCause(part).message : String(part))).join(" "),
      );
  return {
    debug: at("trace"),
    info: at("debug"),
    warn: at("warn"),
    error: at("error"),
    getLevel: () => (log.isLevelEnabled("trace") ? LogLevel.DEBUG : LogLevel.INFO),
    setLevel() {},
    setName() {},
  };
}

/** Makes no call that Slack has asked any of our processes to hold back. Its limits are for each method, and for posts, each channel. */
class PausingClient extends WebClient {
  pauses: Pauses | undefined;

  override async apiCall(method: string, options: Record<string, unknown> = {}): Promise<WebAPICallResult> {
    const scope = `slack ${method} ${method === "chat.postMessage" ? options.channel : ""}`;
    const left = this.pauses?.left(scope);
    if (left) throw new WebAPIRateLimitedError(left / SECOND);
    try {
      return await super.apiCall(method, options);
    } catch (error) {
      if (error instanceof WebAPIRateLimitedError) await this.pauses?.hold(scope, error.retryAfter * SECOND);
      throw error;
    }
  }
}

/** By default the client has no time-out, repeats a post that may have landed, and lets one 429 pause every method. */
export function createWebClient({ botToken, apiUrl, log, pauses }: Connection): WebClient {
  const client = new PausingClient(botToken, {
    slackApiUrl: apiUrl,
    logger: slackLogger(log),
    timeout: 10 * SECOND,
    retryConfig: { retries: 0 },
    rejectRateLimitedCalls: true,
  });
  return Object.assign(client, { pauses });
}

/** Slack says of the first few that the call may have partly succeeded. The rest pass once somebody mends the token. */
const WORTH_RETRYING = new Set([
  "internal_error",
  "fatal_error",
  "request_timeout",
  "service_unavailable",
  "team_added_to_org",
  "org_login_required",
  "invalid_auth",
  "not_authed",
  "token_expired",
  "token_revoked",
  "account_inactive",
]);

function toPlatformError(error: unknown): PlatformError {
  if (error instanceof WebAPIRateLimitedError) {
    return new PlatformError("ratelimited", { kind: "rate_limited", waitMs: error.retryAfter * SECOND });
  }
  if (!(error instanceof WebAPIPlatformError))
    return new PlatformError(rootCause(error).message, { kind: "uncertain" });
  const code = error.data.error;
  if (/^rate_?limited$/.test(code)) return new PlatformError(code, { kind: "rate_limited", waitMs: SECOND });
  return new PlatformError(code, { kind: WORTH_RETRYING.has(code) ? "uncertain" : "refused" });
}

/** Every Web API call passes through here. The error's message is Slack's code, where it gave one. */
export async function call<T>(request: Promise<T>): Promise<T> {
  try {
    return await request;
  } catch (error) {
    throw toPlatformError(error);
  }
}

export const failedWith = (error: unknown, ...codes: string[]): boolean =>
  error instanceof PlatformError && codes.includes(error.message);

/** For `catch`: gives `undefined` in place of any refusal, or of one with these codes. */
export function unlessRefused(...codes: string[]): (error: unknown) => undefined {
  return (error) => {
    if (codes.length > 0 ? failedWith(error, ...codes) : failureOf(error).kind === "refused") return undefined;
    throw error;
  };
}

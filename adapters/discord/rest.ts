import { setTimeout as sleep } from "node:timers/promises";
import { DiscordAPIError, type InternalRequest, RateLimitError, REST, type RESTOptions } from "discord.js";
import { rootCause } from "#base/lib/errors.js";
import { SECOND } from "#base/lib/time.js";
import { Pauses } from "#ports/chat/pauses.js";
import { PlatformError } from "#ports/chat/platform.js";

export const DISCORD = "discord";

/** Discord's codes for the refusals that the adapter acts on. */
export const CODES = {
  unknownMessage: 10_008,
  unknownWebhook: 10_015,
  missingAccess: 50_001,
  missingPermissions: 50_013,
  deadInteraction: 50_027,
  archived: 50_083,
  threadExists: 160_004,
} as const;

/** Waited out in place. A longer one is the outbox's to wait. */
const SHORT_WAIT = 1.2 * SECOND;

/** By default the client repeats a post that may have landed, and waits out a 429 of any length where nobody can see it. */
function restOptions(apiUrl = "https://discord.com/api"): Partial<RESTOptions> {
  return {
    api: apiUrl.replace(/(\/v\d+)?\/*$/, ""),
    retries: 0,
    timeout: 10 * SECOND,
    rejectOnRateLimit: ({ retryAfter, timeToReset }) => Math.max(retryAfter, timeToReset) > SHORT_WAIT,
  };
}

/** Discord's limits are for all calls, and for each route in each channel or server. A token is no part of a scope, since scopes are stored. */
const scopeOf = (method: string, path: string): string =>
  `discord ${method.toUpperCase()} ${path.replace(/(?<=^\/(?:webhooks|interactions)\/\d+\/)[^/]+|(?<=^\/\w+\/\d+\/.*\/)\d+/g, "-")}`;
const EVERYTHING = "discord";

/** Makes no call that Discord has asked any of our processes to hold back. */
class PausingRest extends REST {
  readonly #pauses: Pauses;

  constructor(apiUrl: string | undefined, pauses: Pauses) {
    const options = restOptions(apiUrl);
    super({
      ...options,
      async rejectOnRateLimit({ global, method, url, retryAfter, timeToReset }) {
        const wait = Math.max(retryAfter, timeToReset);
        const path = new URL(url).pathname.replace(/^.*?\/v\d+/, "");
        if (!global || wait > SECOND) await pauses.hold(global ? EVERYTHING : scopeOf(method, path), wait);
        return wait > SHORT_WAIT;
      },
    });
    this.#pauses = pauses;
  }

  override async request(options: InternalRequest): Promise<unknown> {
    // An interaction's endpoints are outside the limits, and cannot wait.
    const waitMs =
      options.auth === false ? 0 : this.#pauses.left(EVERYTHING, scopeOf(options.method, options.fullRoute));
    if (waitMs > SHORT_WAIT) throw new PlatformError("rate limited", { kind: "rate_limited", waitMs });
    if (waitMs > 0) await sleep(waitMs);
    return super.request(options);
  }
}

export const createRest = (token: string, apiUrl: string | undefined, pauses = new Pauses()): REST =>
  new PausingRest(apiUrl, pauses).setToken(token);

class Refused extends PlatformError {
  readonly code: number | string;

  constructor(message: string, code: number | string) {
    super(message, { kind: "refused" });
    this.code = code;
  }
}

function toPlatformError(error: unknown, needs: string | undefined): PlatformError {
  if (error instanceof PlatformError) return error;
  if (error instanceof RateLimitError) {
    return new PlatformError("rate limited", {
      kind: "rate_limited",
      waitMs: Math.max(error.retryAfter, error.timeToReset),
    });
  }
  // A 401 passes once somebody mends the token.
  if (!(error instanceof DiscordAPIError) || (error.status === 401 && error.code !== CODES.deadInteraction))
    return new PlatformError(rootCause(error).message, { kind: "uncertain" });
  const forbidden = error.code === CODES.missingAccess || error.code === CODES.missingPermissions;
  const said = "message" in error.rawError ? error.rawError.message : error.message;
  const remedy =
    forbidden && needs ? `. In the channel's permissions, turn on View Channel and ${needs} for the bot` : "";
  return new Refused(`${said}${remedy}`, error.code);
}

/** Every REST call passes through here. `needs` names the permissions that it takes, as Discord's settings do. */
export async function call(request: Promise<unknown>, needs?: string): Promise<unknown> {
  try {
    return await request;
  } catch (error) {
    throw toPlatformError(error, needs);
  }
}

export const refusedWith = (error: unknown, code: number): boolean => error instanceof Refused && error.code === code;

/** For `catch`: gives `undefined` in place of any refusal, or of the one with this code. */
export function unlessRefused(code?: number): (error: unknown) => undefined {
  return (error) => {
    if (error instanceof Refused && (code === undefined || error.code === code)) return undefined;
    throw error;
  };
}

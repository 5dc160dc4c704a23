import { DiscordAPIError, RateLimitError, REST, type RESTOptions } from "discord.js";
import { PlatformError } from "../../src/chat/platform.js";
import { rootCause } from "../../src/lib/errors.js";
import { SECOND } from "../../src/lib/time.js";

export const DISCORD = "discord";

/** Discord's codes for the refusals that the adapter acts on. */
export const CODES = {
  unknownMessage: 10_008,
  unknownWebhook: 10_015,
  missingAccess: 50_001,
  missingPermissions: 50_013,
  archived: 50_083,
  threadExists: 160_004,
} as const;

/** By default the client repeats a post that may have landed, and waits out a 429 of any length where nobody can see it. */
export function restOptions(apiUrl = "https://discord.com/api"): Partial<RESTOptions> {
  return {
    api: apiUrl.replace(/(\/v\d+)?\/*$/, ""),
    retries: 0,
    timeout: 10 * SECOND,
    rejectOnRateLimit: ({ retryAfter, timeToReset }) => Math.max(retryAfter, timeToReset) > 1.2 * SECOND,
  };
}

export const createRest = (token: string, apiUrl: string | undefined): REST =>
  new REST(restOptions(apiUrl)).setToken(token);

class Refused extends PlatformError {
  readonly code: number | string;

  constructor(message: string, code: number | string) {
    super(message, { kind: "refused" });
    this.code = code;
  }
}

function toPlatformError(error: unknown, needs: string | undefined): PlatformError {
  if (error instanceof RateLimitError) {
    return new PlatformError("rate limited", {
      kind: "rate_limited",
      waitMs: Math.max(error.retryAfter, error.timeToReset),
    });
  }
  // A 401 passes once somebody mends the token.
  if (!(error instanceof DiscordAPIError) || error.status === 401)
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

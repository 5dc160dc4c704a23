// Discord allows 1,000 new sessions a day, and resets the token of a bot that goes over.
import { setTimeout as sleep } from "node:timers/promises";
import { type APIGatewayBotInfo, type REST, Routes } from "discord.js";
import { z } from "zod";
import type { Logger } from "#base/lib/log.js";
import { SECOND } from "#base/lib/time.js";
import { call } from "./rest.js";

const gatewaySchema = z.object({
  url: z.url(),
  shards: z.number().default(1),
  session_start_limit: z.object({
    total: z.number(),
    remaining: z.number(),
    reset_after: z.number(),
    max_concurrency: z.number().default(1),
  }),
});
type Limit = Omit<APIGatewayBotInfo["session_start_limit"], "max_concurrency">;

const NEVER_USED = 10;

/** Once half are gone, the rest are spread over what is left of the day. Discord keeps the count, so a crash does not reset it. */
export function waitBeforeIdentify({ total, remaining, reset_after }: Limit): number {
  if (remaining > total / 2) return 0;
  return remaining > NEVER_USED ? Math.ceil(reset_after / (remaining - NEVER_USED)) : reset_after;
}

export interface IdentifyGate {
  /** Resolves when one more session may be started, and says where. */
  wait(signal: AbortSignal): Promise<APIGatewayBotInfo>;
  /** A session is being started. A handshake that fails before that has used none. */
  spend(): void;
}

export function identifyGate(rest: REST, log: Logger, between: number): IdentifyGate {
  let [notBefore, lastAt] = [0, 0];
  return {
    async wait(signal) {
      const gateway = gatewaySchema.parse(await call(rest.get(Routes.gatewayBot())));
      const limit = gateway.session_start_limit;
      // A wait that has been served is not served again, unless the last sessions have gone meanwhile.
      if (!notBefore || limit.remaining <= NEVER_USED) {
        const wait = waitBeforeIdentify(limit);
        if (wait > 0)
          log.warn(
            { remaining: limit.remaining, seconds: Math.ceil(wait / SECOND) },
            "few of Discord's daily sessions are left, as after a crash loop, so the next one waits",
          );
        notBefore = Math.max(Date.now() + wait, lastAt + between);
      }
      await sleep(Math.max(0, notBefore - Date.now()), undefined, { signal });
      return gateway;
    },
    spend() {
      [notBefore, lastAt] = [0, Date.now()];
    },
  };
}

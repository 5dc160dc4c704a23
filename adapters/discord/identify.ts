// Discord allows 1,000 new sessions a day, and resets the token of a bot that goes over.
import { setTimeout as sleep } from "node:timers/promises";
import { type REST, Routes } from "discord.js";
import { z } from "zod";
import type { Logger } from "#base/lib/log.js";
import { SECOND } from "#base/lib/time.js";
import { call } from "./rest.js";

const limitSchema = z.object({
  session_start_limit: z.object({ total: z.number(), remaining: z.number(), reset_after: z.number() }),
});
type Limit = z.infer<typeof limitSchema>["session_start_limit"];

const NEVER_USED = 10;
const BETWEEN = 5 * SECOND;

/** Once half are gone, the rest are spread over what is left of the day. Discord keeps the count, so a crash does not reset it. */
export function waitBeforeIdentify({ total, remaining, reset_after }: Limit): number {
  if (remaining > total / 2) return 0;
  return remaining > NEVER_USED ? Math.ceil(reset_after / (remaining - NEVER_USED)) : reset_after;
}

/** Gives a function that resolves when one more session may be started. */
export function identifyGate(rest: REST, log: Logger): (signal: AbortSignal) => Promise<void> {
  let [notBefore, lastAt] = [0, 0];
  return async (signal) => {
    // A socket that closes during the wait starts it again, and must not start it afresh.
    if (!notBefore) {
      const limit = limitSchema.parse(await call(rest.get(Routes.gatewayBot()))).session_start_limit;
      const wait = waitBeforeIdentify(limit);
      if (wait > 0)
        log.warn(
          { remaining: limit.remaining, seconds: Math.ceil(wait / SECOND) },
          "few of Discord's daily sessions are left, as after a crash loop, so the next one waits",
        );
      notBefore = Math.max(Date.now() + wait, lastAt + BETWEEN);
    }
    await sleep(Math.max(0, notBefore - Date.now()), undefined, { signal });
    [notBefore, lastAt] = [0, Date.now()];
  };
}

// Only an interaction can be answered so that nobody else sees it, and only for 15 minutes.
import { setTimeout as sleep } from "node:timers/promises";
import { MessageFlags, type REST, Routes } from "discord.js";
import { SECOND } from "#base/lib/time.js";
import type { Phrase } from "#ports/chat/outgoing.js";
import { asEdit, phraseBodies } from "./bodies.js";
import { CODES, call, refusedWith } from "./rest.js";

const THINKING = "thinking:";

/** A `replyTo` for a command, whose "thinking" placeholder the reply must replace. For anything else it is the token itself. */
export const replacingPlaceholder = (token: string): string => THINKING + token;

export async function replyPrivately(
  rest: REST,
  applicationId: string,
  replyTo: string,
  phrase: Phrase,
): Promise<true> {
  const token = replyTo.replace(THINKING, "");
  for (const [i, body] of phraseBodies(phrase).map(asEdit).entries()) {
    const write = (): Promise<unknown> =>
      i === 0 && replyTo.startsWith(THINKING)
        ? call(rest.patch(Routes.webhookMessage(applicationId, token), { auth: false, body }))
        : call(
            rest.post(Routes.webhook(applicationId, token), {
              auth: false,
              body: { ...body, flags: MessageFlags.Ephemeral | MessageFlags.SuppressEmbeds },
            }),
          );
    // An interaction is stored before it is acknowledged, so a quick worker can get here while its token is not yet live.
    await write().catch((error: unknown) =>
      refusedWith(error, CODES.unknownWebhook) ? sleep(SECOND).then(write) : Promise.reject(error),
    );
  }
  return true;
}

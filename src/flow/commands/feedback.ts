import { and, eq } from "drizzle-orm";
import { NOW } from "#base/db/database.js";
import { DAY } from "#base/lib/time.js";
import { startCooldown } from "#engine/outbox/cooldown.js";
import { threadKey } from "#ports/chat/events.js";
import { TRY_HARDER } from "#ports/chat/pressed.js";
import { transcript } from "../conversation/tables.js";
import { send } from "../replies/send.js";
import type { Asked, Response } from "./request.js";
import { feedback } from "./tables.js";

export function recordFeedback({ command, services }: Asked, answerId: number, good: boolean): Response {
  return {
    async write(step) {
      const { tx } = step;
      const known = await tx.$count(
        transcript,
        and(eq(transcript.seq, answerId), eq(transcript.threadKey, threadKey(command.place))),
      );
      if (!known) return ["I no longer have that answer on record."];
      const set = { good, at: NOW };
      await tx
        .insert(feedback)
        .values({ threadKey: threadKey(command.place), answerId, person: command.person, ...set })
        .onConflictDoUpdate({ target: [feedback.threadKey, feedback.answerId, feedback.person], set });
      if (
        !good &&
        services.model.names.strong &&
        (await startCooldown(tx, 30 * DAY, `harder ${threadKey(command.place)} ${answerId}`))
      ) {
        const offer = { ...TRY_HARDER, value: String(answerId) };
        send(step, command.place, {
          kind: "notice",
          phrase: ["I can try that again with a stronger model, which takes longer."],
          offer,
        });
      }
      return [
        good ? "Thanks, I have noted that this answer helped." : "Thanks, I have noted that this answer did not help.",
      ];
    },
  };
}

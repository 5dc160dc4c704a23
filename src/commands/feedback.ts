import { and, eq } from "drizzle-orm";
import { threadKey } from "../chat/events.js";
import { transcript } from "../conversation/tables.js";
import { NOW } from "../db/database.js";
import type { Asked, Response } from "./request.js";
import { feedback } from "./tables.js";

export function recordFeedback({ command }: Asked, answerId: number, good: boolean): Response {
  return {
    async write({ tx }) {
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
      return [
        good ? "Thanks, I have noted that this answer helped." : "Thanks, I have noted that this answer did not help.",
      ];
    },
  };
}

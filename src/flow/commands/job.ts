import { eq, sql } from "drizzle-orm";
import { z } from "zod";
import type { Db } from "#base/db/database.js";
import { HOW_TO_MEND } from "#engine/jobs/failures.js";
import type { JobKind } from "#engine/jobs/job.js";
import { placeSchema, threadKey } from "#ports/chat/events.js";
import { send } from "../replies/send.js";
import type { Services } from "../services.js";
import { COMMAND_TRIES, runCommand } from "./run.js";
import { commands } from "./tables.js";

const senderSchema = z.object({ place: placeSchema, person: z.string(), replyTo: z.string().optional() });

async function senderOf(db: Db, id: string): Promise<z.infer<typeof senderSchema> | undefined> {
  const [row] = await db.select({ body: commands.body }).from(commands).where(eq(commands.id, id));
  return senderSchema.safeParse(row?.body).data;
}

export const commandJob: JobKind<Services> = {
  name: "command",
  slots: "decisions",
  tries: COMMAND_TRIES,
  waiting: (lane) => sql`select id, due_at as at from commands where lane = ${lane} and due_at is not null`,
  run: runCommand,
  async threadOf(db, id) {
    const sender = await senderOf(db, id);
    return sender && threadKey(sender.place);
  },
  async giveUp(step, { id, since }) {
    const sender = await senderOf(step.tx, id);
    if (!sender || since) return;
    const { place, person, replyTo } = sender;
    const phrase = [`That did not work, because of a fault on my side. ${HOW_TO_MEND}`];
    send(step, place, { kind: "whisper", person, replyTo, phrase });
  },
  async dismiss(tx, id) {
    await tx.update(commands).set({ body: null, dueAt: null }).where(eq(commands.id, id));
    return true;
  },
};

import { lt, sql } from "drizzle-orm";
import { z } from "zod";
import { type Place, threadKey } from "../chat/events.js";
import { phraseSchema, whisperSchema } from "../chat/outgoing.js";
import { type Db, fromNow, NOW } from "../db/database.js";
import type { Step } from "../queue/commit.js";
import { hushed, outbox } from "./tables.js";

export const parcelSchema = z.discriminatedUnion("kind", [
  z.object({ kind: z.literal("answer"), markdown: z.string() }),
  z.object({ kind: z.literal("notice"), phrase: phraseSchema }),
  whisperSchema.extend({ kind: z.literal("whisper") }),
  // A card is drawn when it is sent, from the approval as it then stands.
  z.object({ kind: z.literal("card"), approvalId: z.string() }),
  z.object({ kind: z.literal("card_edit"), approvalId: z.string() }),
]);
export type Parcel = z.infer<typeof parcelSchema>;

/** Queues messages for a place, to go out in order once the step has committed. */
export async function send({ tx, lane, wake }: Step, place: Place, ...parcels: Parcel[]): Promise<void> {
  if (parcels.length === 0) return;
  const line = threadKey(place);
  await tx.insert(outbox).values(parcels.map((parcel) => ({ lane, line, place, parcel, dueAt: NOW })));
  wake({ kind: "delivery", id: line });
}

/** True if `note` has not been given in the last `quietMs`. It then counts as given. */
export async function firstIn(tx: Db, quietMs: number, note: string): Promise<boolean> {
  const until = fromNow(quietMs);
  const rows = await tx
    .insert(hushed)
    .values({ note, until })
    .onConflictDoUpdate({ target: hushed.note, set: { until }, setWhere: lt(hushed.until, sql`now()`) })
    .returning({ note: hushed.note });
  return rows.length > 0;
}

export async function forgetHushed(db: Db): Promise<void> {
  await db.delete(hushed).where(lt(hushed.until, sql`now()`));
}

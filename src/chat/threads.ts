import { and, eq } from "drizzle-orm";
import type { PgUpdateSetSource } from "drizzle-orm/pg-core";
import type { Db } from "../db/database.js";
import type { Place } from "./events.js";
import { threads } from "./tables.js";

export type Thread = Omit<typeof threads.$inferSelect, keyof Place> & { place: Place };

export async function loadThread(db: Db, key: string): Promise<Thread | undefined> {
  const [row] = await db.select().from(threads).where(eq(threads.key, key));
  if (!row) return undefined;
  const { platform, channel, thread, ...rest } = row;
  return { ...rest, place: { platform, channel, thread } };
}

export async function updateThread(db: Db, key: string, change: PgUpdateSetSource<typeof threads>): Promise<void> {
  await db.update(threads).set(change).where(eq(threads.key, key));
}

/** Records that the thread has no work left. Gives false if something has arrived since it was loaded. */
export async function markIdle(db: Db, { key, arrivals }: Thread): Promise<boolean> {
  const idle = await db
    .update(threads)
    .set({ dueAt: null, failures: 0 })
    .where(and(eq(threads.key, key), eq(threads.arrivals, arrivals)))
    .returning({ key: threads.key });
  return idle.length > 0;
}

// Notes that are not to be repeated for a while.
import { lt, sql } from "drizzle-orm";
import { type Db, fromNow } from "#base/db/database.js";
import { hushed } from "./tables.js";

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

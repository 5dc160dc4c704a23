// Notes that are not to be repeated for a while.
import { lt, sql } from "drizzle-orm";
import { type Db, fromNow } from "#base/db/database.js";
import { cooldowns } from "./tables.js";

/** Gives false while an earlier cooldown on `note` still runs, in which case the note is not to be given. */
export async function startCooldown(tx: Db, quietMs: number, note: string): Promise<boolean> {
  const until = fromNow(quietMs);
  const rows = await tx
    .insert(cooldowns)
    .values({ note, until })
    .onConflictDoUpdate({ target: cooldowns.note, set: { until }, setWhere: lt(cooldowns.until, sql`now()`) })
    .returning({ note: cooldowns.note });
  return rows.length > 0;
}

export async function forgetCooldowns(db: Db): Promise<void> {
  await db.delete(cooldowns).where(lt(cooldowns.until, sql`now()`));
}

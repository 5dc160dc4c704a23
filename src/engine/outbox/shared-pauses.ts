// Lets every process keep the waits that any of them has been asked for.
import { gt, lt, sql } from "drizzle-orm";
import { type Db, fromNow } from "#base/db/database.js";
import type { Logger } from "#base/lib/log.js";
import { repeat } from "#base/lib/time.js";
import type { Pauses } from "#ports/chat/pauses.js";
import { pauses } from "./tables.js";

const READ_EVERY = 150;

/** Gives the function that ends the sharing. */
export async function sharePauses(own: Pauses, db: Db, log: Logger): Promise<() => Promise<void>> {
  const report = (err: unknown): void => log.debug({ err }, "could not share a platform's wait");
  own.onHold(async (scope, ms) => {
    const until = fromNow(ms);
    await db
      .insert(pauses)
      .values({ scope, until })
      .onConflictDoUpdate({ target: pauses.scope, set: { until: sql`greatest(${pauses.until}, ${until})` } })
      .catch(report);
  });
  async function read(): Promise<void> {
    const left = sql`extract(epoch from ${pauses.until} - now()) * 1000`.mapWith(Number);
    const held = await db.select({ scope: pauses.scope, ms: left }).from(pauses).where(gt(pauses.until, sql`now()`));
    for (const { scope, ms } of held) own.note(scope, ms);
  }
  await read();
  return repeat(READ_EVERY, () => read().catch(report));
}

export async function forgetPauses(db: Db): Promise<void> {
  await db.delete(pauses).where(lt(pauses.until, sql`now()`));
}

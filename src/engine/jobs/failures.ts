// What becomes of a job that throws: it waits longer each time, and is then set aside.
import { and, eq, gt, isNotNull, notExists, sql } from "drizzle-orm";
import { isConnectionLost } from "#base/db/connection-lost.js";
import { type Db, fromNow, NOW } from "#base/db/database.js";
import { rootCause } from "#base/lib/errors.js";
import { shorten, storable } from "#base/lib/text.js";
import { backoff, SECOND } from "#base/lib/time.js";
import { commit } from "../commit/commit.js";
import type { Engine } from "../commit/context.js";
import { type Job, leaseFor } from "../commit/context.js";
import { LeaseLostError } from "../leases/leases.js";
import { leases } from "../leases/tables.js";
import type { JobKind } from "./job.js";
import { jobFailures } from "./tables.js";

/** About a minute of trying. */
export const TRIES = 7;

export const waitAfter = (failures: number): number => backoff(failures, SECOND, 30 * SECOND);

export const causeOf = (error: unknown): string => storable(shorten(rootCause(error).message, 300));

/** Such an error is not the work's own, and uses up none of its tries. */
export const isInterruption = (error: unknown): boolean => error instanceof LeaseLostError || isConnectionLost(error);

/** Ends a notice about work that was set aside. */
export const HOW_TO_MEND =
  'Please tell an administrator, who can see why with "countersign status" and start it again with "countersign retry".';

/** Records nothing if another worker has taken the job up meanwhile. */
export async function recordFailure<Context extends Engine>(
  context: Context,
  kind: JobKind<Context>,
  id: string,
  err: unknown,
): Promise<void> {
  const { db, lane, log } = context;
  const name = leaseFor({ kind: kind.name, id });
  const own = eq(jobFailures.name, name);
  await context.leases.attempt(name, async (lease) => {
    const early = sql<boolean>`${jobFailures.dueAt} > now()`;
    const [found] = await db.select({ before: jobFailures, early }).from(jobFailures).where(own);
    const before = found?.before;
    // A run that something new set off before its time is not one of the tries.
    if (found?.early && !before?.setAsideAt) return;
    const failures = (before?.failures ?? 0) + 1;
    const hopeless = failures >= (kind.tries ?? TRIES);
    log[hopeless ? "error" : "warn"](
      { err, job: kind.name, failures },
      hopeless ? "a job was set aside" : "a job failed and will be tried again",
    );
    const cause = causeOf(err);
    const state = {
      lane,
      threadKey: await kind.threadOf?.(db, id).catch(() => undefined),
      failures,
      failedAt: NOW,
      lastError: cause,
      dueAt: fromNow(waitAfter(failures)),
      setAsideAt: hopeless ? (before?.setAsideAt ?? NOW) : null,
    };
    const store = async (on: Db): Promise<void> => {
      await on
        .insert(jobFailures)
        .values({ name, kind: kind.name, id, ...state })
        .onConflictDoUpdate({ target: jobFailures.name, set: state });
    };
    if (!hopeless) return store(db);
    try {
      await commit(context, [lease], async (step) => {
        await kind.giveUp?.(step, { id, cause, since: before?.setAsideAt ? before.failedAt : undefined }, context);
        await (kind.setsItselfAside ? step.tx.delete(jobFailures).where(own) : store(step.tx));
      });
    } catch (error) {
      if (isInterruption(error)) throw error;
      log.error({ err: error, job: kind.name }, "could not tell the thread of a job that was set aside");
      await store(db);
    }
  });
}

/** After a run that did not throw, which proves nothing if it only found the job in another worker's hands. */
export async function forgetFailure(db: Db, name: string): Promise<void> {
  const holder = db
    .select()
    .from(leases)
    .where(and(eq(leases.name, name), gt(leases.expiresAt, sql`now()`)));
  await db.delete(jobFailures).where(and(eq(jobFailures.name, name), notExists(holder)));
}

export async function isSetAside(db: Db, job: Job): Promise<boolean> {
  return (
    (await db.$count(jobFailures, and(eq(jobFailures.name, leaseFor(job)), isNotNull(jobFailures.setAsideAt)))) > 0
  );
}

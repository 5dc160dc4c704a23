import { type AuditEntry, appendAudit } from "../audit/append.js";
import type { Db } from "../db/database.js";
import type { Core } from "../services.js";
import type { Job } from "./job.js";
import { fence, type Lease } from "./leases.js";

/** One durable step. Its writes, its audit rows and the work that it makes all happen, or none does. */
export interface Step {
  tx: Db;
  lane: string;
  audit(entry: AuditEntry): void;
  wake(job: Job): void;
}

/** Runs `write` in a transaction that commits only while every lease in `held` is still ours. */
export async function commit<T>(core: Core, held: readonly Lease[], write: (step: Step) => Promise<T>): Promise<T> {
  const entries: AuditEntry[] = [];
  const jobs: Job[] = [];
  const result = await core.db.transaction(async (tx) => {
    await fence(tx, held);
    const value = await write({
      tx,
      lane: core.lane,
      audit: (entry) => entries.push(entry),
      wake: (job) => jobs.push(job),
    });
    // Last, because every writer queues for the end of the chain: held longer, that lock would invite deadlocks.
    await appendAudit(tx, entries);
    return value;
  });
  for (const job of jobs) core.wake(job);
  return result;
}

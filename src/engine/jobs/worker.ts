import { LRUCache } from "lru-cache";
import pLimit from "p-limit";
import type { Config } from "#base/config/schema.js";
import { withIds, withoutIds } from "#base/lib/log.js";
import { backoff, MINUTE, repeat, SECOND, withTimeout } from "#base/lib/time.js";
import type { Engine } from "../commit/context.js";
import { type Job, leaseFor } from "../commit/context.js";
import { LeaseLostError } from "../leases/leases.js";
import { forgetFailure, isInterruption, recordFailure } from "./failures.js";
import type { JobKind } from "./job.js";
import type { Scheduler } from "./scheduler.js";
import { dueJobs } from "./sweep.js";

const SWEEP_EVERY = SECOND / 2;
/** A sweep that the server itself keeps waiting is left behind, and another is begun. */
const LONGEST_SWEEP = 30 * SECOND;
const DECISION_SLOTS = 50;

export interface Worker {
  /** Runs a job here and now if this process has room to spare, and otherwise queues it for any worker. */
  wake(job: Job): void;
  /** Finishes what it can within `worker.drain`, and leaves the rest for another process or the next start. */
  stop(): Promise<void>;
}

/** Runs jobs from the queue, and sweeps the database for work that the queue has missed or that has come due. */
export function runJobs<Context extends Engine>(
  given: Context,
  scheduler: Scheduler,
  kinds: readonly JobKind<Context>[],
  settings: Config["worker"],
): Worker {
  const { db, log, lane, leases } = given;
  const byName = new Map(kinds.map((kind) => [kind.name, kind]));
  const running = new Set<Promise<void>>();
  const slots = { turns: pLimit(settings.concurrency), decisions: pLimit(DECISION_SLOTS) };
  const context: Context = { ...given, wake };
  // With the database away, this process is the only place to note that a job should wait.
  const interrupted = new LRUCache<string, { times: number; until: number }>({ max: 5000 });
  let stopping = false;

  // A trip through the queue serves only to share work out and to order it fairly, and neither matters while half of the
  // slots are free. A drain still sends what it has finished.
  function runsHere(job: Job): boolean {
    const name = byName.get(job.kind)?.slots ?? "none";
    if (name === "none") return true;
    const { activeCount, pendingCount, concurrency } = slots[name];
    return !stopping && activeCount + pendingCount < concurrency / 2;
  }

  function wake(job: Job): void {
    if (runsHere(job)) void run(job);
    else scheduler.add(job);
  }

  async function attempt(kind: JobKind<Context>, job: Job): Promise<void> {
    const name = leaseFor(job);
    try {
      await kind.run(context, job.id, interrupted.has(name));
      if (!kind.waiting) await forgetFailure(db, name);
    } catch (err) {
      if (isInterruption(err)) throw err;
      await recordFailure(context, kind, job.id, err).catch((unrecorded: unknown) => {
        log.error({ err, job: job.kind }, "a job's failure could not be recorded");
        throw unrecorded;
      });
    }
    interrupted.delete(name);
  }

  function putOff(job: Job, err: unknown): void {
    const times = (interrupted.get(leaseFor(job))?.times ?? 0) + 1;
    interrupted.set(leaseFor(job), { times, until: performance.now() + backoff(times, SECOND / 4, 4 * SECOND) });
    if (err instanceof LeaseLostError) log.info({ job: job.kind }, `work is left to another worker: ${err.message}`);
    else log.error({ err, job: job.kind }, "a job failed, and the sweep will bring it back");
  }

  async function run(job: Job): Promise<void> {
    const kind = byName.get(job.kind);
    // Another version may share the queue, and its own sweep finds the job again.
    if (!kind) return;
    const start = (): Promise<void> =>
      withoutIds(() => withIds(kind.ids?.(job.id) ?? {}, () => attempt(kind, job).catch((err) => putOff(job, err))));
    const done = (
      kind.slots === "none" ? start() : slots[kind.slots](async () => (stopping ? undefined : start()))
    ).finally(() => running.delete(done));
    running.add(done);
    return done;
  }

  // In a backlog, nearly all that the sweep finds is in the queue already, and asking again at every sweep would add to the load.
  const lately = new LRUCache<string, true>({ max: 5000, ttl: 5 * SECOND });
  let quietUntil = 0;

  async function sweep(): Promise<void> {
    try {
      for (const job of await withTimeout(LONGEST_SWEEP, () => dueJobs(db, lane, kinds))) {
        const name = leaseFor(job);
        if ((interrupted.get(name)?.until ?? 0) > performance.now() || (!runsHere(job) && lately.has(name))) continue;
        lately.set(name, true);
        wake(job);
      }
      quietUntil = 0;
    } catch (err) {
      if (Date.now() < quietUntil) return;
      quietUntil = Date.now() + MINUTE;
      log.warn({ err }, "the sweep failed");
    }
  }

  /** Waits for `first` and then for the running jobs, but never for longer than `ms`. */
  async function drain(ms: number, first: Promise<void>[]): Promise<void> {
    await withTimeout(ms, async () => {
      await Promise.all(first);
      while (running.size > 0) await Promise.all(running);
    }).catch(() => log.warn({ jobs: running.size }, "stopping with work still under way"));
  }

  scheduler.consume({ turns: slots.turns.concurrency, decisions: DECISION_SLOTS }, run);
  void sweep();
  const stopSweeping = repeat(SWEEP_EVERY, sweep);

  return {
    wake,
    async stop() {
      stopping = true;
      await drain(settings.drain, [scheduler.pause(), stopSweeping()]);
      await drain(2 * SECOND, [leases.close()]);
    },
  };
}

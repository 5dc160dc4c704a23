import { LRUCache } from "lru-cache";
import pLimit from "p-limit";
import { advanceApproval } from "../approvals/advance.js";
import { forgetPassingThreads } from "../chat/inbox.js";
import { forgetPauses } from "../chat/pauses.js";
import { forgetOldCommands, runCommand } from "../commands/run.js";
import { workOnThread } from "../conversation/work.js";
import { DIGEST, postDigestIfDue } from "../digest/scheduled.js";
import { withIds, withoutIds } from "../lib/log.js";
import { HOUR, MINUTE, repeat, SECOND, withTimeout } from "../lib/time.js";
import { BOT_LANE } from "../operations/standing.js";
import { deliverLine } from "../outbox/deliver.js";
import { forgetHushed } from "../outbox/hushed.js";
import { applyRetention, RETENTION } from "../privacy/retention.js";
import { type Job, leaseFor, queueFor } from "../queue/job.js";
import { LeaseLostError } from "../queue/leases.js";
import type { Scheduler } from "../queue/scheduler.js";
import { dueJobs } from "../queue/sweep.js";
import type { Services } from "../services.js";

const SWEEP_EVERY = SECOND / 2;
const DECISION_SLOTS = 50;

const HANDLERS: Record<Job["kind"], (services: Services, id: string) => Promise<void>> = {
  turn: workOnThread,
  approval: advanceApproval,
  command: runCommand,
  delivery: deliverLine,
  digest: postDigestIfDue,
  retention: applyRetention,
};

export interface Worker {
  /** Runs a job here and now if this process has room to spare, and otherwise queues it for any worker. */
  wake(job: Job): void;
  /** Finishes what it can within `worker.drain`, and leaves the rest for another process or the next start. */
  stop(): Promise<void>;
}

/** Runs jobs from the queue, and sweeps the database for work that the queue has missed or that has come due. */
export function startWorker(given: Services, scheduler: Scheduler): Worker {
  const { db, log, lane, config, leases } = given;
  const running = new Set<Promise<void>>();
  const slots = { turns: pLimit(config.worker.concurrency), decisions: pLimit(DECISION_SLOTS) };
  const services: Services = { ...given, wake };
  let stopping = false;

  // A trip through the queue serves only to share work out and to order it fairly, and neither matters while half of the
  // slots are free. A drain still sends what it has finished.
  function runsHere(job: Job): boolean {
    const { activeCount, pendingCount, concurrency } = slots[queueFor(job)];
    return job.kind === "delivery" || (!stopping && activeCount + pendingCount < concurrency / 2);
  }

  function wake(job: Job): void {
    if (runsHere(job)) void run(job);
    else scheduler.add(job);
  }

  function run(job: Job): Promise<void> {
    const attempt = async (): Promise<void> => {
      try {
        await HANDLERS[job.kind](services, job.id);
      } catch (err) {
        if (err instanceof LeaseLostError)
          log.info({ job: job.kind }, `work is left to another worker: ${err.message}`);
        else log.error({ err, job: job.kind }, "a job failed, and the sweep will bring it back");
      }
    };
    const ids = {
      turn: { thread: job.id },
      delivery: { thread: job.id },
      approval: { approval: job.id },
      command: {},
      digest: {},
      retention: {},
    }[job.kind];
    const start = (): Promise<void> => withoutIds(() => withIds(ids, attempt));
    const done = (
      job.kind === "delivery" ? start() : slots[queueFor(job)](async () => (stopping ? undefined : start()))
    ).finally(() => running.delete(done));
    running.add(done);
    return done;
  }

  // In a backlog, nearly all that the sweep finds is in the queue already, and asking again at every sweep would add to the load.
  const lately = new LRUCache<string, true>({ max: 5000, ttl: 5 * SECOND });

  async function sweep(): Promise<void> {
    try {
      for (const job of await dueJobs(db, lane)) {
        if (!runsHere(job) && lately.has(leaseFor(job))) continue;
        lately.set(leaseFor(job), true);
        wake(job);
      }
    } catch (err) {
      log.warn({ err }, "the sweep failed");
    }
  }

  async function tidy(): Promise<void> {
    wake(RETENTION);
    await Promise.all([forgetPassingThreads(db), forgetHushed(db), forgetOldCommands(db), forgetPauses(db)]).catch(
      (err) => log.warn({ err }, "tidying failed"),
    );
  }

  /** Again and again, because an emptied queue forgets its schedule, and a stopped bot misses its time. */
  async function keepSchedule(): Promise<void> {
    const { schedule: pattern, timezone: tz } = config.digest;
    if (lane !== BOT_LANE) return;
    scheduler.repeat(DIGEST, { pattern, tz });
    if (pattern) wake(DIGEST);
  }

  async function drain(ms: number): Promise<void> {
    await withTimeout(ms, async () => {
      while (running.size > 0) await Promise.all(running);
    }).catch(() => log.warn({ jobs: running.size }, "stopping with work still under way"));
  }

  scheduler.consume({ turns: slots.turns.concurrency, decisions: DECISION_SLOTS }, run);
  void sweep();
  void keepSchedule();
  wake(RETENTION);
  const timers = [repeat(SWEEP_EVERY, sweep), repeat(10 * MINUTE, keepSchedule), repeat(HOUR, tidy)];

  return {
    wake,
    async stop() {
      stopping = true;
      await Promise.all([scheduler.pause(), ...timers.map((stop) => stop())]);
      await drain(config.worker.drain);
      await Promise.all([leases.close(), given.stops.close()]);
      await drain(2 * SECOND);
    },
  };
}

// A worker: the queue with every kind of job, and the timers that start the rest.
import { forgetPassingThreads } from "../chat/inbox.js";
import { forgetPauses } from "../chat/pauses.js";
import { forgetOldCommands } from "../commands/run.js";
import { DIGEST } from "../digest/scheduled.js";
import { HOUR, MINUTE, repeat } from "../lib/time.js";
import { BOT_LANE } from "../operations/standing.js";
import { forgetHushed } from "../outbox/hushed.js";
import { RETENTION } from "../privacy/retention.js";
import type { Scheduler } from "../queue/scheduler.js";
import { runJobs, type Worker } from "../queue/worker.js";
import type { Services } from "../services.js";
import { JOB_KINDS } from "./jobs.js";

export type { Worker };

export function startWorker(services: Services, scheduler: Scheduler): Worker {
  const { db, log, lane, config } = services;
  const { wake, stop } = runJobs(services, scheduler, JOB_KINDS);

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

  void keepSchedule();
  wake(RETENTION);
  const timers = [repeat(10 * MINUTE, keepSchedule), repeat(HOUR, tidy)];

  return {
    wake,
    stop() {
      // Tidying that is cut short is simply done again.
      for (const stopTimer of timers) void stopTimer();
      return stop();
    },
  };
}

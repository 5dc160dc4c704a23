// BullMQ only schedules. Every fact is in PostgreSQL, so a queue that is emptied or out of reach delays work and loses none.
import { createPostgresBackend, type PgPool, Queue, Worker } from "bullmq";
import { Redis } from "ioredis";
import type { Logger } from "#base/lib/log.js";
import { MINUTE, SECOND, withTimeout } from "#base/lib/time.js";
import { type Job, leaseFor } from "../commit/context.js";
import { LEASE_TIME } from "../leases/leases.js";
import { type JobKind, QUEUES, type QueueName } from "./job.js";

export interface Scheduler {
  /** Queues the job unless it is waiting already. While it is running, one more run is kept. */
  add(job: Job): void;
  /** Queues the job at each time of a cron pattern, and with no pattern, no longer. It can be called again, and does not fail. */
  repeat(job: Job, when: { pattern?: string; tz: string }): void;
  /** Forgets every job. Only for a process that has the queue to itself, where a dead one's jobs would hold their threads up. */
  clear(): Promise<void>;
  /** Starts taking jobs. `run` must not reject. */
  consume(slots: Record<QueueName, number>, run: (job: Job) => Promise<void>): void;
  /** Takes no more jobs. Those that are running go on. */
  pause(): Promise<void>;
  close(): Promise<void>;
}

interface Options {
  lane: string;
  log: Logger;
  kinds: readonly JobKind[];
  backend: { redisUrl: string } | { pool: PgPool };
}

interface Backend {
  queue(name: string): Pick<
    Queue<Job>,
    "add" | "close" | "obliterate" | "upsertJobScheduler" | "removeJobScheduler"
  > & {
    on(event: "error", report: (err: Error) => void): unknown;
  };
  worker(name: string, run: (job: Job) => Promise<void>, concurrency: number): Consumer;
  reachable(): boolean;
  disconnect(): void;
}

interface Consumer extends Pick<Worker<Job>, "pause" | "close"> {
  on(event: "error", report: (err: Error) => void): unknown;
}

/** A dead worker's job blocks its thread's next one until it is seen to have stalled, so that is looked for often. */
const WORKER_OPTIONS = { lockDuration: LEASE_TIME, stalledInterval: SECOND, maxStalledCount: 1_000_000 };
const QUEUE_OPTIONS = {
  defaultJobOptions: { removeOnComplete: true, removeOnFail: true },
  streams: { events: { maxLen: 100 } },
};

function onRedis(url: string, report: (err: Error) => void): Backend {
  const connection = new Redis(url, { maxRetriesPerRequest: null, retryStrategy: (n) => Math.min(n * 100, SECOND) });
  connection.on("error", report);
  const shared = { connection, prefix: "countersign" };
  return {
    queue: (name) => new Queue<Job>(name, { ...QUEUE_OPTIONS, ...shared }),
    worker: (name, run, concurrency) =>
      new Worker<Job>(name, (job) => run(job.data), {
        ...WORKER_OPTIONS,
        ...shared,
        concurrency,
        runRetryDelay: SECOND,
      }),
    reachable: () => connection.status === "ready",
    disconnect: () => connection.disconnect(),
  };
}

function onPostgres(connection: PgPool): Backend {
  return {
    queue: (name) => new Queue(name, { ...QUEUE_OPTIONS, connection }, createPostgresBackend),
    worker: (name, run, concurrency) =>
      new Worker(
        name,
        (job: { data: Job }) => run(job.data),
        { ...WORKER_OPTIONS, connection, concurrency, runRetryDelay: SECOND },
        createPostgresBackend,
      ),
    reachable: () => true,
    disconnect() {},
  };
}

export function createScheduler({ lane, log, kinds, backend: where }: Options): Scheduler {
  let quietUntil = 0;
  function report(err: unknown): void {
    if (Date.now() < quietUntil) return;
    quietUntil = Date.now() + MINUTE;
    log.warn({ err }, "the job queue failed; work is kept in the database and goes on when the queue is back");
  }

  const backend = "pool" in where ? onPostgres(where.pool) : onRedis(where.redisUrl, report);
  const queues = { turns: backend.queue(`${lane}-turns`), decisions: backend.queue(`${lane}-decisions`) };
  for (const name of QUEUES) queues[name].on("error", report);
  const workers: Consumer[] = [];
  const queueFor = (job: Job): QueueName =>
    kinds.some(({ name, slots }) => name === job.kind && slots === "turns") ? "turns" : "decisions";

  return {
    add(job) {
      if (!backend.reachable()) return;
      const deduplication = { id: leaseFor(job), keepLastIfActive: true };
      queues[queueFor(job)].add(job.kind, job, { deduplication, priority: job.ahead || undefined }).catch(report);
    },
    repeat(job, { pattern, tz }) {
      const [queue, id] = [queues[queueFor(job)], job.kind];
      (pattern
        ? queue.upsertJobScheduler(id, { pattern, tz }, { name: job.kind, data: job })
        : queue.removeJobScheduler(id)
      ).catch(report);
    },
    async clear() {
      for (const name of QUEUES) await queues[name].obliterate({ force: true });
    },
    consume(slots, run) {
      workers.push(...QUEUES.map((name) => backend.worker(`${lane}-${name}`, run, slots[name])));
      for (const worker of workers) worker.on("error", report);
    },
    async pause() {
      await Promise.all(workers.map((worker) => worker.pause(true)));
    },
    async close() {
      quietUntil = Number.POSITIVE_INFINITY;
      const all = [...workers, ...Object.values(queues)];
      // With Redis gone, BullMQ would wait for it for ever. A job that is left behind stalls, and is run again.
      await withTimeout(2 * SECOND, () => Promise.all(all.map((each) => each.close()))).catch(() => {
        log.warn("the job queue did not close in time");
      });
      backend.disconnect();
    },
  };
}

// What the engine is given by the composition root, and how it names work.
import type { Db } from "#base/db/database.js";
import type { Logger } from "#base/lib/log.js";
import type { Leases } from "../leases/leases.js";

/** A job only says where to look: a thread's key, an approval's or a command's id, or an outbox line. Running one twice is harmless. */
export interface Job {
  /** The name of its `JobKind`. */
  kind: string;
  id: string;
  /** How many messages the same person already has waiting. The fewer, the sooner it runs, so that no one person starves the rest. */
  ahead?: number;
}

/** The lease under which a job runs. */
export const leaseFor = ({ kind, id }: Job): string => `${kind}:${id}`;

/** The lane of `countersign start`. */
export const BOT_LANE = "bot";

/** What storing anything needs. */
export interface Storage {
  db: Db;
  /** Names the processes that share work. The bot has one lane and each terminal another, so none takes another's. */
  lane: string;
  /** Asks for a job to be run soon. It never fails or waits: the work is in the database, and the sweep finds it. */
  wake(job: Job): void;
}

/** What running a job needs. */
export interface Engine extends Storage {
  log: Logger;
  leases: Leases;
}

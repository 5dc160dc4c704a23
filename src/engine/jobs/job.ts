import type { SQL } from "drizzle-orm";
import type { Db } from "../db/database.js";
import type { Services } from "../services.js";
import type { Step } from "./commit.js";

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

/** What waits on a model is among `turns`. Everything else has a queue and slots of its own, so that a click never waits behind one. */
export const QUEUES = ["turns", "decisions"] as const;
export type QueueName = (typeof QUEUES)[number];

/** A job whose tries are used up. */
export interface GivenUp {
  id: string;
  cause: string;
  /** When it last failed, if it had been set aside already and something new has given it another try. */
  since: Date | undefined;
}

/** All that the queue knows of one kind of job. */
export interface JobKind {
  name: string;
  /** With `none`, a worker runs it at once, even while it drains. */
  slots: QueueName | "none";
  /** How often it is tried before it is set aside, where that is not `TRIES`. */
  tries?: number;
  /** A query for the `id` and due time `at` of all unfinished work in a lane. A kind that a timer starts has none. */
  waiting?(lane: string): SQL;
  /** `interrupted` says that this process had to leave its last run, for a lost database or lease. */
  run(services: Services, id: string, interrupted: boolean): Promise<void>;
  /** For the log. */
  ids?(id: string): { thread?: string; approval?: string };
  /** The thread under which `status` and `retry` know it. */
  threadOf?(db: Db, id: string): Promise<string | undefined>;
  /** Tells whoever waits for it. The job's own rows may be what is damaged, so it reads as little of them as it can. */
  giveUp?(step: Step, job: GivenUp, services: Services): Promise<void>;
  /** `giveUp` sets the work aside in the kind's own table, which frees the id for later work. */
  setsItselfAside?: boolean;
  /** Drops the work for `retry --dismiss`. Gives false if it must not be dropped. */
  dismiss?(tx: Db, id: string): Promise<boolean>;
}

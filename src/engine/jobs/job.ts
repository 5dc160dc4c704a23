// What a kind of job tells the queue: how it is found when due, which slots it uses and what runs it.
import type { SQL } from "drizzle-orm";
import type { Db } from "#base/db/database.js";
import type { Step } from "../commit/commit.js";
import type { Engine } from "../commit/context.js";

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

/** All that the queue knows of one kind of job. `Context` is what that kind needs in order to run. */
export interface JobKind<Context extends Engine = never> {
  name: string;
  /** With `none`, a worker runs it at once, even while it drains. */
  slots: QueueName | "none";
  /** How often it is tried before it is set aside, where that is not `TRIES`. */
  tries?: number;
  /** A query for the `id` and due time `at` of all unfinished work in a lane. A kind that a timer starts has none. */
  waiting?(lane: string): SQL;
  /** `interrupted` says that this process had to leave its last run, for a lost database or lease. */
  run(context: Context, id: string, interrupted: boolean): Promise<void>;
  /** For the log. */
  ids?(id: string): { thread?: string; approval?: string };
  /** The thread under which `status` and `retry` know it. */
  threadOf?(db: Db, id: string): Promise<string | undefined>;
  /** Tells whoever waits for it. The job's own rows may be what is damaged, so it reads as little of them as it can. */
  giveUp?(step: Step, job: GivenUp, context: Context): Promise<void>;
  /** `giveUp` sets the work aside in the kind's own table, which frees the id for later work. */
  setsItselfAside?: boolean;
  /** Drops the work for `retry --dismiss`. Gives false if it must not be dropped. */
  dismiss?(tx: Db, id: string): Promise<boolean>;
}

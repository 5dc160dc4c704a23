import type { ChatPlatform } from "./chat/platform.js";
import type { Config } from "./config/schema.js";
import type { Breakers } from "./conversation/breakers.js";
import type { StopWatch } from "./conversation/stops.js";
import type { Db } from "./db/database.js";
import type { Logger } from "./lib/log.js";
import type { Model } from "./model/model.js";
import type { Metrics } from "./operations/metrics.js";
import type { Job } from "./queue/job.js";
import type { Leases } from "./queue/leases.js";
import type { Tool } from "./toolkit/tool.js";

/** What taking in an event needs. The composition root supplies it. */
export interface Core {
  db: Db;
  config: Config;
  log: Logger;
  /** Names the processes that share work. The bot has one lane and each terminal another, so none takes another's. */
  lane: string;
  /** Asks for a job to be run soon. It never fails or waits: the work is in the database, and the sweep finds it. */
  wake(job: Job): void;
}

/** What a worker needs. */
export interface Services extends Core {
  leases: Leases;
  stops: StopWatch;
  breakers: Breakers;
  metrics: Metrics;
  model: Model;
  tools: ReadonlyMap<string, Tool>;
  platforms: ReadonlyMap<string, ChatPlatform>;
  /** Puts every open card in doubt if the database has gone back in time since it was last looked at. */
  noticeRewind(): Promise<void>;
}

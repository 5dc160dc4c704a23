// The composition root's core: everything between an adapter's intake and its platform.

import { receiveClick } from "../approvals/clicks.js";
import { watchForRewind } from "../approvals/rewind.js";
import { type Intake, threadKey } from "../chat/events.js";
import { createGate } from "../chat/gate.js";
import type { ChatPlatform } from "../chat/platform.js";
import { receiveCommand } from "../commands/run.js";
import type { Env } from "../config/env.js";
import type { Settings } from "../config/settings.js";
import { Breakers } from "../conversation/breakers.js";
import { loadInstructions } from "../conversation/instructions.js";
import { StopWatch } from "../conversation/stops.js";
import { isConnectionLost } from "../db/connection-lost.js";
import type { Database } from "../db/database.js";
import { openDatabase } from "../db/open.js";
import { type Logger, withIds } from "../lib/log.js";
import { repeat, SECOND } from "../lib/time.js";
import { createOpenAiModel } from "../model/openai.js";
import { Metrics } from "../operations/metrics.js";
import { clearLeases, Leases } from "../queue/leases.js";
import { createScheduler } from "../queue/scheduler.js";
import type { Core } from "../services.js";
import { warnOfUnpriced } from "../usage/budgets.js";
import { JOB_KINDS } from "./jobs.js";
import { type Following, followRules } from "./live-rules.js";
import { openToolset, type ToolOptions } from "./toolset.js";
import { startWorker, type Worker } from "./worker.js";

export interface PipelineOptions {
  settings: Settings;
  log: Logger;
  database: Database;
  lane: string;
  metrics?: Metrics;
  /** Makes edits to the settings' file count while the process runs. */
  rulesIn?: Following["rulesIn"];
  /** Without this, the process only takes events in. */
  work?: {
    platforms: readonly ChatPlatform[];
    /** Stands in for the network, for the offline stand-in. */
    modelFetch?: typeof fetch;
    /** In place of the built-in tools. */
    tools?: ToolOptions["adapt"];
    foreign?: ToolOptions["foreign"];
  };
}

export interface Pipeline {
  intake: Intake;
  stop(): Promise<void>;
}

/** Opens the database for a process that stays. */
export async function openToRun(env: Env, log: Logger, onCreate: () => void): Promise<Database> {
  const database = await openDatabase(env, "run", log, onCreate);
  if (database.exclusive) await clearLeases(database.db);
  return database;
}

/** No platform delivers a click again, so a connection that was cut gets one more try. Storing an event twice is harmless. */
function insisting(store: () => Promise<void>): Promise<void> {
  return store().catch((error: unknown) => (isConnectionLost(error) ? store() : Promise.reject(error)));
}

export async function startPipeline({
  settings,
  log,
  database,
  lane,
  work,
  rulesIn,
  metrics = new Metrics(),
}: PipelineOptions): Promise<Pipeline> {
  const { env, config } = settings;
  const { db, background = db } = database;
  const backend = env.REDIS_URL ? { redisUrl: env.REDIS_URL } : { pool: await database.queuePool() };
  const toolset = work && (await openToolset(settings, background, log, { adapt: work.tools, foreign: work.foreign }));
  const scheduler = createScheduler({ lane, log, kinds: JOB_KINDS, backend });
  if (database.exclusive) await scheduler.clear();
  let worker: Worker | undefined;
  const core: Core = { db, config, log, lane, wake: (job) => (worker ? worker.wake(job) : scheduler.add(job)) };
  // No other copy can take the place of a database that this process has to itself.
  const noticeRewind = database.exclusive ? async () => {} : await watchForRewind(db, log);
  const lookForRewind = (): Promise<void> =>
    noticeRewind().catch((err) => log.debug({ err }, "could not look at the timeline"));
  await lookForRewind();
  const timers: (() => Promise<void>)[] = [];

  if (work && toolset) {
    const { tools } = toolset;
    if (rulesIn) timers.push(await followRules(core, { file: settings.file, rulesIn }, tools.values()));
    timers.push(repeat(SECOND, lookForRewind));
    const instructions = loadInstructions(config.instructions);
    const model = createOpenAiModel(settings, log, { instructions, tools, fetch: work.modelFetch });
    warnOfUnpriced(config, model, log);
    worker = startWorker(
      {
        ...core,
        db: background,
        model,
        leases: new Leases(db, log),
        stops: new StopWatch(db, log),
        breakers: new Breakers(log),
        metrics,
        noticeRewind,
        tools,
        platforms: new Map(work.platforms.map((platform) => [platform.name, platform])),
      },
      scheduler,
    );
  }

  const gate = createGate(core);
  return {
    intake: {
      message: (message) => withIds({ thread: threadKey(message.place) }, () => insisting(() => gate(message))),
      click: (click) =>
        withIds({ thread: threadKey(click.place), approval: click.approvalId }, () =>
          // A click that comes after a failover must not be taken for one that the lost database may have acted on.
          insisting(() => noticeRewind().then(() => receiveClick(core, click))),
        ),
      command: (command) => insisting(() => receiveCommand(core, command)),
    },
    async stop() {
      await Promise.all([worker?.stop(), ...timers.map((stop) => stop())]);
      await Promise.all([scheduler.close(), toolset?.close()]);
    },
  };
}

// `npm run bench [compare] [crowd] [resume] [growth]`. docs/performance.md has the method and the figures.
import { spawnSync } from "node:child_process";
import { existsSync, writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { spawnBot } from "../test/support/binary.js";
import { ownServers } from "../test/support/servers.js";
import { crowd, median, replyTimes, secondsToResume, turnsPerSecond } from "./measures.js";
import { createRig } from "./rig.js";

const PEER = fileURLToPath(new URL("./peer/", import.meta.url));
const ROUNDS = 5;
const WARM_UP = 3000;

const report = (line: string): boolean => process.stdout.write(`${line}\n`);
const fixed = (value: number, digits = 1): string => value.toFixed(digits);

const [rig, servers] = await Promise.all([createRig(), ownServers()]);
const config = {
  model: { state: "chain" },
  limits: { messages_per_user_per_minute: 1_000_000 },
  worker: { concurrency: 1000 },
};
writeFileSync(join(servers.cwd, "countersign.yaml"), JSON.stringify(config));

type Bot = Awaited<ReturnType<typeof spawnBot>>;
const running = new Set<Bot>();

async function start(binary?: string): Promise<Bot> {
  const nodeOptions =
    !binary && process.env.BENCH_PROFILE ? ["--cpu-prof", `--cpu-prof-dir=${process.env.BENCH_PROFILE}`] : [];
  const bot = await spawnBot(
    { cwd: servers.cwd, variables: { PORT: "0", ...rig.variables, ...servers.variables }, binary, nodeOptions },
    "all",
  );
  running.add(bot);
  rig.botUrl = bot.url;
  return bot;
}

async function stopAll(): Promise<void> {
  await Promise.all([...running].map((bot) => bot.kill("SIGTERM")));
  running.clear();
}

/** Copies one finished thread, with its inbox row, transcript and usage, until there are this many. */
async function growTo(threads: number): Promise<void> {
  const copies = `generate_series((select count(*) from threads) + 1, ${threads}) as n`;
  await servers.sql(`
    with model as (select * from threads where anchor = 2 limit 1),
    added as (
      insert into threads (key, lane, platform, channel, thread, state, behind, joined_at, anchor, requesters)
      select 'slack:C1:' || n, lane, platform, channel, n, state, behind, joined_at, anchor, requesters from model, ${copies} returning key),
    messages as (
      insert into inbox (thread_key, event_id, author, state, sent_at) select key, key, 'slack:U1', 'read', now() - interval '1 hour' from added),
    calls as (
      insert into usage (purpose, thread_key, model, input_tokens, cached_tokens, cache_write_tokens, output_tokens, reasoning_tokens)
      select 'turn', key, 'bench', 10, 0, 0, 2, 0 from added)
    insert into transcript (thread_key, seq, entry) select added.key, seq, entry from added, transcript join model on model.key = thread_key`);
  await servers.sql("vacuum analyze");
  await servers.sql("checkpoint");
}

const PARTS: Record<string, () => Promise<void>> = {
  async compare() {
    if (!existsSync(join(PEER, "node_modules")))
      spawnSync("npm", ["ci", "--ignore-scripts"], { cwd: PEER, stdio: ["ignore", 2, 2] });
    const bots = [await start(), await start(join(PEER, "bot.mjs"))].map((bot) => ({
      bot,
      rates: [] as number[],
      times: [] as number[],
    }));
    // In turn, so that whatever else the machine is doing falls on both.
    for (let round = 0; round <= ROUNDS; round++) {
      for (const { bot, rates, times } of bots) {
        rig.botUrl = bot.url;
        const rate = await turnsPerSecond(rig, round === 0 ? WARM_UP : 1000);
        if (round === 0) continue;
        rates.push(rate);
        times.push(...(await replyTimes(rig, 60)));
      }
    }
    const [ours = 0, peer = 0] = bots.map(({ rates }) => median(rates));
    const [oursMs = 0, peerMs = 0] = bots.map(({ times }) => median(times));
    report(`Turns per second, 20 at once: ours ${fixed(ours, 0)}, peer ${fixed(peer, 0)} (${fixed(ours / peer, 2)} x)`);
    report(
      `Median from event to reply: ours ${fixed(oursMs)} ms, peer ${fixed(peerMs)} ms (${fixed(oursMs / peerMs, 2)} x)`,
    );
  },

  async crowd() {
    const { seconds, megabytes } = await crowd(rig, (await start()).pid);
    report(`1,000 threads at once on a 5 s model: all answered in ${fixed(seconds)} s, peak ${fixed(megabytes, 0)} MB`);
  },

  async resume() {
    let bot = await start();
    const times: number[] = [];
    for (let i = 0; i < 3; i++) {
      times.push(
        await secondsToResume(rig, async () => {
          await bot.kill("SIGKILL");
          bot = await start();
        }),
      );
    }
    report(`Work resumes after kill -9: ${times.map((time) => fixed(time)).join(", ")} s`);
  },

  async growth() {
    await start();
    await turnsPerSecond(rig, WARM_UP);
    const [short, long] = [rig.send(), rig.send()];
    await Promise.all([short.answered, long.answered]);
    await replyTimes(rig, 25, short.thread);
    await replyTimes(rig, 475, long.thread);
    const [at50, at500]: [number[], number[]] = [[], []];
    for (let i = 0; i < 50; i++) {
      at50.push(...(await replyTimes(rig, 1, short.thread)));
      at500.push(...(await replyTimes(rig, 1, long.thread)));
    }
    report(
      `A turn in a chain thread: ${fixed(median(at50))} ms at 50 turns, ${fixed(median(at500))} ms at 500 (${fixed(median(at500) / median(at50), 2)} x)`,
    );

    await servers.sql("truncate threads, usage cascade");
    await rig.send().answered;
    const withStored = async (threads: number): Promise<number> => {
      await growTo(threads);
      await replyTimes(rig, 100);
      return median(await replyTimes(rig, 400));
    };
    const [few, many] = [await withStored(10_000), await withStored(100_000)];
    report(
      `A turn with stored threads: ${fixed(few)} ms at 10,000, ${fixed(many)} ms at 100,000 (${fixed(many / few, 2)} x)`,
    );
  },
};

try {
  const asked = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
  const [settings] = await servers.sql(
    "select current_setting('server_version') as version, current_setting('synchronous_commit') as sync, current_setting('fsync') as fsync",
  );
  report(
    `${cpus().length} x ${cpus()[0]?.model}, Node ${process.version}, PostgreSQL ${settings.version}, synchronous_commit ${settings.sync}, fsync ${settings.fsync}`,
  );
  for (const name of asked) {
    const part = PARTS[name];
    if (!part) throw new Error(`There is no part "${name}". The parts are: ${Object.keys(PARTS).join(", ")}.`);
    await part().finally(stopAll);
  }
} finally {
  await servers.close();
  rig.close();
}

// The bot between a fake chat platform and a fake model, in this process or as the built binary.

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { eq } from "drizzle-orm";
import { afterEach, beforeAll, expect, onTestFinished } from "vitest";
import { startBot } from "#app/bot.js";
import { hasUnfinishedWork } from "#app/jobs.js";
import { secretsIn } from "#base/config/env.js";
import { loadSettings } from "#base/config/settings.js";
import { openDatabase } from "#base/db/open.js";
import { createLogger } from "#base/lib/log.js";
import { readAudit } from "#engine/audit/read.js";
import { inbox, threads } from "#engine/threads/tables.js";
import { ACTION_NAMES } from "#tools/actions/names.js";
import { parseSnapshot } from "#tools/backends/store/data/parse-snapshot.js";
import { exportStore, replaceStore } from "#tools/backends/store/data/snapshots.js";
import { call, fakeOpenAi, say } from "../fakes/openai.js";
import { fakeSlack } from "../fakes/slack.js";
import { spawnBot } from "./binary.js";
import { scratchFolder, scratchStorage, silent } from "./storage.js";
import { until, untilSettled } from "./wait.js";

let threadCount = 0;

/** A thread in which somebody has called the bot. */
function threadIn(world, id, marker) {
  const { chat, model } = world;
  const thread = {
    id,
    marker,
    posts: () => chat.posts(id),
    texts: () => thread.posts().map(({ text }) => text),
    /** The cards that can still be approved. */
    cards: () => thread.posts().filter(({ buttons }) => buttons.Approve),
    card: (index = 0) => until("a card", () => thread.cards()[index]),
    shows: (text) => until(`a post with ${text}`, () => thread.posts().find((post) => post.text.match(text))),
    requests: () => model.requests.filter((request) => request.marker === marker),
    /** What the model has been told about its calls. */
    outputs: () =>
      thread
        .requests()
        .at(-1)
        .items.filter(({ type }) => type === "function_call_output")
        .sort((a, b) => a.call_id.localeCompare(b.call_id, "en", { numeric: true }))
        .map(({ output }) => output),
    async reply(text, steps = [], { from = chat.people.agent, ...options } = {}) {
      model.script(marker, steps);
      await chat.say(from, text, { thread: id, ...options });
    },
  };
  return thread;
}

async function createWorld({
  config = {},
  snapshot,
  chat: makeChat = fakeSlack,
  model: makeModel = fakeOpenAi,
  vendor: makeVendor,
  tools,
  autostart = true,
} = {}) {
  const [chat, model, storage, vendor] = await Promise.all([makeChat(), makeModel(), scratchStorage(), makeVendor?.()]);
  const cwd = scratchFolder();
  const variables = { PORT: "0", ...chat.variables, ...model.variables, ...storage.variables, ...vendor?.variables };
  const logs = [];
  const running = new Set();
  const children = [];

  const world = {
    chat,
    model,
    storage,
    vendor,
    cwd,
    variables,
    logs,
    ...chat.people,
    configure(more = {}) {
      const all = {
        access: chat.access,
        limits: { messages_per_user_per_minute: 1_000_000 },
        worker: { drain: "200ms" },
        ...vendor?.config,
        ...(typeof config === "function" ? config(chat) : config),
        ...more,
      };
      writeFileSync(join(cwd, "countersign.yaml"), JSON.stringify(all));
    },
    async start(role = "all") {
      const settings = loadSettings({ cwd, variables, actions: ACTION_NAMES, warn: expect.fail });
      const log = createLogger("info", secretsIn(settings.env), { write: (line) => logs.push(JSON.parse(line)) });
      const bot = await startBot(settings, role, log, { tools });
      running.add(bot);
      world.db = bot.db;
      if (role !== "worker") chat.botUrl = `http://127.0.0.1:${bot.port}`;
      return bot;
    },
    /** Runs the built binary, which can be killed. */
    async spawn(role = "all", more = {}) {
      const child = await spawnBot({ cwd, variables, ...more }, role);
      children.push(child);
      if (role !== "worker") chat.botUrl = child.url;
      return child;
    },
    async stop() {
      await Promise.all([...running].map((bot) => bot.stop()));
      running.clear();
      world.db = undefined;
    },
    async restart(more) {
      await world.stop();
      world.configure(more);
      await world.start();
    },
    async withDb(work, purpose = "read") {
      if (world.db) return work(world.db);
      const database = await openDatabase(variables, purpose, silent);
      return work(database.db).finally(database.close);
    },
    load: (data) => world.withDb((db) => replaceStore(db, parseSnapshot("test", JSON.stringify(data))), "write"),
    store: () => world.withDb(exportStore),
    refunds: async (orderId) =>
      (await world.store()).orders[orderId].payment_history
        .filter((entry) => entry.transaction_type === "refund")
        .map(({ amount }) => amount),
    audit: (filter) =>
      world.withDb(async (db) => {
        const rows = [];
        for await (const row of readAudit(db, filter)) rows.push(row);
        return rows;
      }),
    /** Waits until the bot has nothing left to do. After it, what has not happened never will. */
    idle: () =>
      world.withDb((db) => untilSettled("the bot to be idle", async () => !(await hasUnfinishedWork(db, "bot")))),

    /** A marker for a thread's first message, with its script. */
    marker(steps) {
      const marker = `[t${++threadCount}]`;
      model.script(marker, steps);
      return marker;
    },
    thread: (id, marker) => threadIn(world, id, marker),
    async ask(steps, { from = chat.people.agent, text = "please help", ...options } = {}) {
      const marker = world.marker(steps);
      return threadIn(world, await chat.say(from, `${text} ${marker}`, options), marker);
    },
    async answered(steps, options) {
      const thread = await world.ask(steps, options);
      await world.idle();
      return thread;
    },
    /** Asks for an action, and gives the thread with its first card, if it got one. */
    async propose(name, args, options) {
      const thread = await world.answered([call(name, args), say("Proposed.")], options);
      return Object.assign(thread, { first: thread.cards()[0] });
    },
    refund: (order_id, amount, options) =>
      world.propose("refund_order", { order_id, amount, reason: "damaged" }, options),
    async click(person, card, label = "Approve") {
      await chat.click(person, card, label);
      await world.idle();
    },

    check() {
      const violations = [...model.takeViolations(), ...chat.takeViolations(), ...(vendor?.violations.splice(0) ?? [])];
      if (violations.length > 0) throw new Error(violations.join("\n"));
    },
    async close() {
      await Promise.all([world.stop(), ...children.map((child) => child.kill("SIGKILL"))]);
      chat.close();
      model.close();
      await vendor?.close();
      await storage.drop();
    },
  };

  // Discord acknowledges nothing, so a test that has said something to the bot waits until the inbox has it.
  chat.heard = async () => {
    const { id, author, type, content, channel_id } = chat.server.messages.at(-1);
    const ours =
      content.includes("<@") ||
      (await world.db.$count(threads, eq(threads.thread, channel_id))) > 0 ||
      chat.server.channels.get(channel_id).type === 1;
    if (ours && !author.bot && [0, 19].includes(type))
      await until("the message to be stored", () => world.db.$count(inbox, eq(inbox.eventId, id)));
  };
  world.configure();
  if (autostart) await world.start();
  if (snapshot) await world.load(snapshot);
  return world;
}

/** One world for the tests around the call, which share its bot. Its members are there once they run. */
export function sharedWorld(options) {
  let world;
  beforeAll(async () => {
    world = await createWorld(options);
    return () => world.close();
  });
  afterEach(() => world.check());
  return new Proxy({}, { get: (_, key) => world[key] });
}

/** A world for one test. */
export async function ownWorld(options, context = { onTestFinished }) {
  const world = await createWorld(options);
  context.onTestFinished(async () => {
    await world.close();
    world.check();
  });
  return world;
}

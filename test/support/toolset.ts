// The tools, with no model and no cards between them and the test.
import { randomUUID } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, onTestFinished } from "vitest";
import { openToolset } from "#app/toolset.js";
import { loadSettings } from "#base/config/settings.js";
import { createLogger } from "#base/lib/log.js";
import { planSchema } from "#ports/tool/plan.js";
import { Refusal } from "#ports/tool/tool.js";
import { ACTION_NAMES } from "#tools/actions/names.js";
import { parseSnapshot } from "#tools/backends/store/data/parse-snapshot.js";
import { exportStore, replaceStore } from "#tools/backends/store/data/snapshots.js";
import { scratchDatabase, scratchFolder } from "./storage.js";

/** The tools that these settings give. Only the built-in store needs `db`. */
export async function toolsFor(config, variables = {}, db = undefined) {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, "countersign.yaml"), JSON.stringify(config));
  const settings = loadSettings({ cwd, variables, actions: ACTION_NAMES, warn: expect.fail, usesBackends: true });
  const logs = [];
  const log = createLogger("info", [], { write: (line) => logs.push(JSON.parse(line)) });
  const { tools, close } = await openToolset(settings, db, log);
  const attempt = () => ({ signal: new AbortController().signal });

  const toolset = {
    logs,
    close,
    get tools() {
      return [...tools.values()];
    },
    tool: (name) => tools.get(name),
    /** A direct tool's result or an action's plan, or else the words of its refusal. */
    async use(name, args, key = randomUUID(), more = {}) {
      const tool = tools.get(name);
      const context = { key, touch() {}, ...attempt(), ...more };
      const result = await (tool.run ?? tool.plan)(tool.parameters.parse(args), context);
      if (result instanceof Refusal) return result.reason;
      return tool.run ? result : planSchema.parse(JSON.parse(JSON.stringify(result)));
    },
    execute: (name, plan, key = randomUUID()) => tools.get(name).execute(plan, key, attempt()),
    check: (name, plan, key) => tools.get(name).check(plan, key, attempt()),
    /** Plans an action and runs it. Gives the plan with the execution's summary, or the refusal. */
    async act(name, args) {
      const plan = await toolset.use(name, args);
      if (typeof plan === "string") return plan;
      const { status, summary } = await toolset.execute(name, plan);
      if (status !== "done") throw new Error(`A fresh plan ended as ${status}: ${summary}`);
      return { ...plan, summary };
    },
  };
  return toolset;
}

/** A vendor's fake with the tools on it, for one test. */
export async function toolsOn(makeVendor, config = {}, db = undefined) {
  const vendor = await makeVendor();
  const toolset = await toolsFor({ ...vendor.config, ...config }, vendor.variables, db);
  onTestFinished(async () => {
    await vendor.close();
    expect(vendor.violations).toEqual([]);
  });
  return [toolset, vendor];
}

export async function scratchToolset() {
  const database = await scratchDatabase();
  const { db } = database;
  afterAll(database.close);
  const toolset = {
    db,
    /** With no snapshot, the store stays as it is. */
    async load(snapshot, policy = {}) {
      if (snapshot) await replaceStore(db, parseSnapshot("test", JSON.stringify(snapshot)));
      Object.assign(toolset, await toolsFor({ policy }, {}, db));
    },
    store: () => exportStore(db),
  };
  await toolset.load();
  return toolset;
}

// The tools on a scratch store, with no model and no cards between them and the test.
import { randomUUID } from "node:crypto";
import { afterAll } from "vitest";
import { configSchema } from "../../src/config/schema.js";
import { planSchema } from "../../src/toolkit/plan.js";
import { Refusal } from "../../src/toolkit/tool.js";
import { openStore } from "../../tools/backends/store/index.js";
import { parseSnapshot } from "../../tools/backends/store/parse-snapshot.js";
import { exportStore, replaceStore } from "../../tools/backends/store/snapshots.js";
import { createTools } from "../../tools/index.js";
import { scratchDatabase } from "./storage.js";

export async function scratchToolset() {
  const database = await scratchDatabase();
  const { db } = database;
  afterAll(database.close);
  const context = (key) => ({ key, signal: new AbortController().signal, touch() {} });

  const toolset = {
    db,
    tools: [],
    /** With no snapshot, the store stays as it is. */
    async load(snapshot, policy = {}) {
      if (snapshot) await replaceStore(db, parseSnapshot("test", JSON.stringify(snapshot)));
      toolset.tools = createTools(await openStore(db, configSchema.parse({ policy }).policy));
    },
    tool: (name) => toolset.tools.find((tool) => tool.name === name),
    store: () => exportStore(db),
    /** A direct tool's result or an action's plan, or else the words of its refusal. */
    async use(name, args, key = randomUUID()) {
      const tool = toolset.tool(name);
      const result = await (tool.run ?? tool.plan)(tool.parameters.parse(args), context(key));
      if (result instanceof Refusal) return result.reason;
      return tool.run ? result : planSchema.parse(result);
    },
    execute: (name, plan, key = randomUUID()) => toolset.tool(name).execute(plan, key),
    /** Plans an action and runs it. Gives the plan, or the refusal. */
    async act(name, args) {
      const plan = await toolset.use(name, args);
      if (typeof plan === "string") return plan;
      const { status, summary } = await toolset.execute(name, plan);
      if (status !== "done") throw new Error(`A fresh plan failed: ${summary}`);
      return plan;
    },
  };
  await toolset.load();
  return toolset;
}

import { expect, test, vi } from "vitest";
import { z } from "zod";
import { defineTool } from "#ports/tool/tool.js";
import { call, fakeOpenAi, say } from "../../fakes/openai.js";
import { sharedWorld } from "../../support/world.js";

const run = vi.fn(async () => "ran");
const namesake = defineTool({ name: "shell", description: "Use in tests.", parameters: z.object({}), run });
const w = sharedWorld({
  model: () => fakeOpenAi({ validate: true }),
  tools: (all) => [...all, namesake],
  config: {
    model: { provider: "openai", max_output_tokens: 50_000 },
    budgets: { per_turn: 0.5 },
    hosted: { shell: true, code_interpreter: true },
  },
});

const commands = (environment) => ({
  type: "shell_call",
  call_id: "call_sh",
  status: "completed",
  environment,
  action: { commands: ["cat .env"], timeout_ms: null, max_output_length: null },
});

test("the shell is offered only in a container with no network, and in place of the code interpreter", async () => {
  const output = [{ stdout: "", stderr: "", outcome: { type: "exit", exit_code: 0 } }];
  const items = [
    commands({ type: "container_reference", container_id: "cntr_1" }),
    { type: "shell_call_output", call_id: "call_sh", status: "completed", max_output_length: null, output },
  ];
  const thread = await w.answered([say("Empty.", { items })]);
  expect(thread.requests()[0].body.tools.filter(({ type }) => type !== "function")).toEqual([
    { type: "shell", environment: { type: "container_auto", network_policy: { type: "disabled" } } },
  ]);
  expect(w.logs.map(({ msg }) => msg)).toContainEqual(expect.stringContaining("hosted.code_interpreter is left out"));
  expect((await w.audit()).at(-1)).toMatchObject({ tool: "shell", facts: { result: "hosted" } });

  w.model.forget();
  await thread.reply("again", [say("Still.")]);
  await w.idle();
  expect([thread.texts(), JSON.stringify(thread.requests().at(-1).items)]).toEqual([
    ["Empty.", "Still."],
    expect.not.stringContaining("cntr_1"),
  ]);
});

test.each([{ type: "local" }, null])("commands that are handed back (%j) are never run", async (environment) => {
  const thread = await w.answered([{ items: [commands(environment)] }, say("I could not.")]);
  expect([thread.texts(), thread.outputs(), run.mock.calls]).toEqual([
    ["I could not."],
    [expect.stringContaining("Not run")],
    [],
  ]);
  expect((await w.audit()).at(-1)).toMatchObject({ event: "tool_call", facts: { result: "refused" } });
});

test("a call may write model.max_output_tokens, or what the budget still pays for", async () => {
  const costly = { ...call("calculate", { expression: "1" }), usage: { input: 1, cached: 1, output: 70_000 } };
  const thread = await w.answered([costly, say("Half", { incomplete: "max_output_tokens" })]);
  expect(thread.requests().map(({ body }) => body.max_output_tokens)).toEqual([50_000, 29_999]);
  expect(thread.texts()).toEqual(["Half", expect.stringContaining("raise model.max_output_tokens")]);
});

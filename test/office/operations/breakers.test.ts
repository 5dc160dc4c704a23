import { expect, test, vi } from "vitest";
import { z } from "zod";
import { defineTool } from "#ports/tool/tool.js";
import { call, httpError, say } from "../../fakes/openai.js";
import { sharedWorld } from "../../support/world.js";

const run = vi.fn(() => Promise.reject(new Error("down")));
const crm = defineTool({
  name: "crm",
  backend: "the CRM",
  description: "Use in tests.",
  parameters: z.object({}),
  run,
});
const w = sharedWorld({ config: { model: { retries: 0 } }, tools: (builtIn) => [...builtIn, crm] });

/** Lets the circuit's ten seconds pass. */
async function afterTheWait(work) {
  const now = Date.now;
  const later = vi.spyOn(Date, "now").mockImplementation(() => now() + 11_000);
  return work().finally(() => later.mockRestore());
}

test("a back end that keeps failing is left alone, the thread is offered a person, and other tools still work", async () => {
  const thread = await w.answered([
    ...Array(7).fill(call("crm", {})),
    call("calculate", { expression: "1+1" }),
    say("Sorry."),
  ]);
  expect(run).toHaveBeenCalledTimes(5);
  expect(thread.outputs().slice(-2)).toEqual([
    expect.stringContaining("the CRM keeps failing"),
    expect.stringContaining('"result":"2"'),
  ]);
  expect(thread.texts()).toEqual([expect.stringMatching(/can't use the CRM.*Write "human"/), "Sorry."]);

  run.mockResolvedValue("fine");
  expect((await afterTheWait(() => w.answered([call("crm", {}), say("Back.")]))).outputs()).toEqual(['"fine"']);
});

test("a model that keeps failing is not asked, the thread can call a person, and it recovers by itself", async () => {
  for (const _ of [1, 2]) await w.answered([httpError(503)]);
  const thread = await w.answered([]);
  expect([thread.requests(), thread.texts()]).toEqual([
    [],
    [expect.stringMatching(/stopped asking it.*Write "human"/)],
  ]);
  await thread.reply("human");
  expect((await thread.shows("needs a person")).pings).toEqual([w.lead, w.manager]);
  expect((await afterTheWait(() => w.answered([say("Back.")]))).texts()).toEqual(["Back."]);
});

import { describe, expect, test } from "vitest";
import { costOf, DOLLAR } from "#flow/usage/prices.js";
import { usage } from "#flow/usage/tables.js";
import { call, fakeOpenAi, say } from "../../fakes/openai.js";
import { countersign } from "../../support/binary.js";
import { bigOrders } from "../../support/shop.js";
import { sharedWorld } from "../../support/world.js";

const tokens = {
  model: "gpt-6.1-terra",
  inputTokens: 100_000,
  cachedTokens: 60_000,
  cacheWriteTokens: 20_000,
  outputTokens: 10_000,
  reasoningTokens: 4000,
};

test.each([
  // 20,000 at 1, 60,000 at 0.05 and 20,000 at 1.25 in, and 10,000 at 5 out.
  ["each kind of token at its price", {}, {}, 0.098],
  ["half in a batch", { batched: true }, {}, 0.049],
  ["more above 272,000 tokens", { inputTokens: 300_000 }, {}, 0.571],
  ["what the configuration says", {}, { "gpt-6.1-terra": { output: 10 } }, 0.148],
  ["a price of its own for a call", { model: "web_search", inputTokens: 0 }, { web_search: { call: 0.01 } }, 0.01],
  ["unknown for a model with no price", { model: "other" }, {}, undefined],
  ["unknown where the server counted nothing", { inputTokens: 0, outputTokens: 0 }, {}, undefined],
])("a call costs %s", (_, change, prices, dollars) => {
  const cost = costOf({ ...tokens, ...change }, prices);
  expect(cost && cost / DOLLAR).toBe(dollars);
});

describe("with budgets", () => {
  const w = sharedWorld({
    model: () => fakeOpenAi({ validate: true }),
    snapshot: bigOrders(1),
    config: {
      model: { provider: "openai", strong: "unpriced" },
      budgets: { per_turn: 1, per_person_per_day: 3, per_month: 5 },
    },
  });
  /** 200,000 tokens out cost a dollar. */
  const costing = (dollars, step) => ({
    ...step,
    usage: { input: 1000, cached: 500, written: 0, output: dollars * 200_000 - 105 },
  });
  const sum = call("calculate", { expression: "1" });
  let waiting;

  test("a model with no price is named at the start, and a person is known to the provider only by a hash", async () => {
    waiting = await w.refund("#W1", 150, { from: w.colleague });
    expect(w.logs.filter(({ models }) => models)).toMatchObject([
      { models: ["gpt-transcribe"] },
      { models: ["unpriced"] },
    ]);
    expect(waiting.requests()[0].body).toMatchObject({
      prompt_cache_key: "countersign",
      safety_identifier: expect.stringMatching(/^[0-9a-f]{64}$/),
    });
  });

  test("a turn is warned at 80% and stopped at its budget", async () => {
    const thread = await w.answered([costing(0.8, sum), costing(0.2, sum)]);
    expect(thread.texts()).toEqual([
      expect.stringMatching(/per_turn.*80% used/),
      expect.stringMatching(/one answer, 1.00 USD.*is used up/),
    ]);
  });

  test("a person is warned once, and then stopped, while others go on", async () => {
    const texts = async (steps, from) => (await w.answered(steps, { from })).texts();
    expect(await texts([costing(1.5, say("One."))])).toEqual([
      "One.",
      expect.stringMatching(/per_person_per_day.*83% used/),
    ]);
    expect(await texts([costing(0.5, say("Two."))])).toEqual(["Two."]);
    expect(await texts([])).toEqual([expect.stringContaining("starts again at midnight UTC")]);
    expect((await texts([costing(2, say("Three."))], w.manager))[1]).toMatch(/per_month.*100% used/);
  });

  test("with the month's budget spent, the model is not asked, and cards and look-ups still work", async () => {
    const asked = w.model.requests.length;
    expect((await w.answered([], { from: w.lead })).texts()).toEqual([expect.stringContaining("budgets.per_month")]);
    await w.click(w.lead, waiting.first);
    await w.chat.command(w.agent, "order W1");
    await w.idle();
    expect([await w.refunds("#W1"), w.model.requests.length]).toEqual([[150], asked]);
    expect(waiting.texts().at(-1)).toContain("do not ask for it again");
    expect(w.chat.privateNotes(w.agent).at(-1)).toContain("Still paid: 4850.00 USD");
  });

  test("usage is reported by day, person and model, with an unknown price as unknown", async () => {
    await w.db.insert(usage).values({ ...tokens, purpose: "turn", model: "unpriced", cachedTokens: 0 });
    await w.chat.command(w.agent, "usage");
    await w.idle();
    expect(w.chat.privateNotes(w.agent).at(-1)).toMatch(
      /per_month: 5.00 USD of 5.00 USD.*By day.*By person.*4 calls, cost 3.00 USD, cache hits 50%.*unpriced: 1 call, cost unknown/s,
    );
    const [{ stdout: table }, { stdout: json }] = [
      await countersign(w, ["usage"]),
      await countersign(w, ["usage", "--json"]),
    ];
    expect(table).toMatch(
      /slack:UAGENT +4 +4,000 +2,000 .* 50% +3.00 USD\n.*unpriced .* 0% +unknown\n.*5.00 USD \+ unknown for 1 call/s,
    );
    expect(JSON.parse(json).model).toMatchObject([
      { name: "gpt-6.1-terra", calls: 7 },
      { name: "unpriced", costUsd: null, reasoningTokens: 4000 },
    ]);
  });
});

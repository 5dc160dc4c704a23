import { describe, expect, test } from "vitest";
import { call, fakeOpenAi, say } from "../../fakes/openai.js";
import { checkAgainst, hasSpec } from "../../fakes/openai-spec.js";
import { photo } from "../../support/files.js";
import { bigOrders } from "../../support/shop.js";
import { sharedWorld } from "../../support/world.js";

const w = sharedWorld({ model: () => fakeOpenAi({ validate: true }), snapshot: bigOrders(9) });
const look = call("get_order", { order_id: "W1" });
const spoken = ({ items }) => items.flatMap(({ content }) => /^\{"staff_message".*\n(\S+)/.exec(content)?.[1] ?? []);

async function follow(thread, word, steps = [], options = {}) {
  await thread.reply(word, [...steps, say(`Re ${word}.`)], options);
  await w.idle();
  return thread.requests().at(-1);
}

let orders = 0;

describe.each(["chain", "conversation", "replay"])("in %s mode", (state) => {
  const model = { provider: "openai", state, retries: 1 };
  const configure = (more) => w.restart({ model: { ...model, ...more }, hosted: { code_interpreter: true } });
  const held = ({ body, reply }) => body.conversation ?? reply.id;
  const ran = { type: "code_interpreter_call", status: "completed", container_id: "cntr_1", code: "1", outputs: [] };

  test("reasoning and phase go back intact", async () => {
    await configure();
    const thread = await w.answered([{ ...look, commentary: "Let me look." }, say("One.")]);
    const { items, body } = await follow(thread, "two");
    const made = thread
      .requests()
      .slice(0, 2)
      .flatMap(({ reply }) => reply.output);
    expect(items.filter(({ id }) => id)).toEqual(made);
    expect([thread.texts(), Boolean(body.conversation), Boolean(body.previous_response_id)]).toEqual([
      ["One.", "Re two."],
      state === "conversation",
      state === "chain",
    ]);
  });

  test.each([
    ["an expired id", () => w.model.forget()],
    ["a locked conversation", (last) => w.model.trouble.locked.add(held(last))],
    ["an orphaned call", (last) => w.model.trouble.orphaned.add(held(last))],
    [
      "a rejected reasoning item, as after a change of key",
      (last) => w.model.trouble.unsealable.add(last.reply.output[0].encrypted_content),
    ],
    ["an expired container", () => Object.assign(w.model.trouble, { containersExpired: true })],
  ])("a thread recovers from %s, and the next turn needs no second try", async (_, spoil) => {
    w.model.trouble.containersExpired = false;
    const thread = await w.answered([{ ...look, items: [ran] }, say("One.")]);
    spoil(thread.requests().at(-1));
    await follow(thread, "two");
    const refusals = w.model.refused.length;
    expect(spoken(await follow(thread, "three"))).toEqual(["please", "two", "three"]);
    expect([thread.texts(), w.model.refused.length]).toEqual([["One.", "Re two.", "Re three."], refusals]);
  });

  test("a stream that was cut after a call leaves neither that call nor a second copy of the message", async () => {
    const thread = await w.answered([say("One.")]);
    const last = await follow(thread, "two", [{ ...look, end: "reset" }]);
    expect([spoken(last), last.items.filter(({ call_id }) => call_id)]).toEqual([["please", "two"], []]);
  });

  test("a bad image is named and left out for good, and a good one beside it stays", async () => {
    const thread = await w.answered([say("One.")]);
    await follow(thread, "two", [], w.chat.attach(photo("good.png"), photo("bad.png", "spoilt")));
    const refusals = w.model.refused.length;
    const { items } = await follow(thread, "three");
    expect(thread.texts()).toEqual(["One.", "Re two.", expect.stringContaining("could not read bad.png"), "Re three."]);
    expect([JSON.stringify(items).match(/input_image/g).length, w.model.refused.length]).toEqual([1, refusals]);
  });

  test("a long thread is compacted by the provider, and its cards are then restated from the database", async () => {
    await configure({ compact_at: 1500 });
    const thread = await w.refund(`#W${++orders}`, 150);
    for (let turn = 0; turn < 8; turn++) await follow(thread, `turn${turn} ${"word ".repeat(200)}`.trim());
    const { items } = thread.requests().at(-1);
    expect([items[0].type, w.model.forms]).toEqual(["compaction", []]);
    expect(JSON.stringify(items)).toMatch(/actions_in_this_thread.*Refund 150.00 USD.*pending/);
    expect(Math.max(...thread.requests().map((request) => JSON.stringify(request.items).length))).toBeLessThan(10_000);
  });
});

test("a thread goes on through changes of mode and model, and instructions and tools stay the same bytes throughout", async () => {
  const from = w.model.requests.length;
  await w.restart({ model: { provider: "openai" } });
  const thread = await w.answered([look, say("One.")]);
  await w.answered([say("Other.")]);
  const changes = [{ state: "conversation" }, { state: "chain" }, { state: "replay", name: "gpt-6.2-sol" }];
  for (const [i, change] of changes.entries()) {
    await w.restart({ model: { provider: "openai", ...change } });
    expect(spoken(await follow(thread, `turn${i}`))).toHaveLength(i + 2);
  }
  expect(
    thread
      .requests()
      .at(-1)
      .items.filter(({ id }) => id),
  ).toEqual([]);
  const prefixes = w.model.requests
    .slice(from)
    .map(({ body }) => JSON.stringify([body.instructions, body.tools, body.prompt_cache_key]));
  expect([prefixes.length, new Set(prefixes).size]).toEqual([6, 1]);
});

test.skipIf(!hasSpec)("the check against the published API notices a wrong value and an unknown field", () => {
  expect(() => checkAgainst("CreateResponse", { model: "m", reasoning: { effort: "huge" } })).toThrow("CreateResponse");
  expect(() => checkAgainst("CreateResponse", { model: "m", tools: [{ type: "web_search", domains: [] }] })).toThrow(
    "tools.domains",
  );
});

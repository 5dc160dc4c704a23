import { describe, expect, test } from "vitest";
import { z } from "zod";
import { usage } from "#flow/usage/tables.js";
import { defineTool } from "#ports/tool/tool.js";
import { call, calls, httpError, say } from "../../fakes/openai.js";
import { bigOrders } from "../../support/shop.js";
import { gate, until } from "../../support/wait.js";
import { sharedWorld } from "../../support/world.js";

const tool = (name, run) => defineTool({ name, description: "Use in tests.", parameters: z.object({}), run });

/** Each of these answers only once the other has started. */
function meeting() {
  const [left, right] = [gate(), gate()];
  const arrive = (mine, theirs) => () => {
    mine.open();
    return theirs.then(() => "met");
  };
  return [tool("left", arrive(left, right)), tool("right", arrive(right, left))];
}

const userTexts = ({ items }) =>
  items.filter(({ role }) => role === "user").map(({ content }) => content.split("\n").slice(1).join("\n"));

describe.each(["chain", "conversation", "replay"])("in %s mode", (state) => {
  const w = sharedWorld({
    snapshot: bigOrders(1),
    config: {
      model: { state, max_rounds: 3 },
      tools: { timeout: "1s", max_result_length: 1000 },
      instructions: "Sign off as the Kettle team.",
    },
    tools: (builtIn) => [
      ...builtIn,
      ...meeting(),
      tool("hangs", () => new Promise(() => {})),
      tool("throws", () => Promise.reject(new Error("the password is hunter2"))),
      tool("huge", async () => "x".repeat(50_000)),
    ],
  });

  test("a thread remembers itself and no other, and sends only what its mode needs", async () => {
    const thread = await w.answered([call("get_order", { order_id: "W1" }), say("One.")]);
    await w.answered([say("Other.")]);
    await thread.reply("and then", [say("Two.")], { from: w.colleague });
    await w.idle();
    const last = thread.requests().at(-1);
    expect(thread.texts()).toEqual(["One.", "Two."]);
    expect(userTexts(last)).toEqual([`please help ${thread.marker}`, "and then"]);
    expect(last.items.at(-1).content).toContain('"from":"ucolleague"');
    expect(last.items.filter(({ encrypted_content }) => encrypted_content)).toHaveLength(2);
    expect(last.body).toMatchObject({ stream: true, store: state !== "replay" });
    expect(last.body.input).toHaveLength(state !== "replay" ? 1 : last.items.length);
  });

  test("messages that come during a turn go into the next one together, in the platform's order", async () => {
    const thinking = gate();
    const thread = await w.ask([say("First.", { wait: thinking }), say("Rest.")]);
    await until("the model call", () => thread.requests().length);
    const written = ["a", "b", "c"].map((text) => w.chat.write(w.agent, text, { thread: thread.id }));
    for (const message of written.toReversed()) await w.chat.event(message);
    thinking.open();
    await w.idle();
    expect(thread.texts()).toEqual(["First.", "Rest."]);
    expect(userTexts(thread.requests()[1]).slice(1)).toEqual(["a", "b", "c"]);
  });

  test("reads run side by side", async () => {
    const thread = await w.answered([calls(["left", {}], ["right", {}]), say("Both.")]);
    expect(thread.outputs()).toEqual(['"met"', '"met"']);
  });

  test("whatever goes wrong with a call becomes that call's result", async () => {
    const wrong = calls(
      ["get_order", '{"order_id": '],
      ["drop_tables", {}],
      ["get_order", { order_id: 7 }],
      ["refund_order", { order_id: "#W1", amount: 9000, reason: "x" }],
      ["hangs", {}],
      ["throws", {}],
      ["get_order", { order_id: "\0\ud800" }],
      ["huge", {}],
    );
    const thread = await w.answered([wrong, say("Sorry.")]);
    const expected = [
      "not valid JSON",
      "Unknown tool",
      "order_id",
      "only 5000.00 USD",
      "timed out",
      "internal error",
      "no order",
      "Cut to the first 1000 of 50002",
    ];
    expect(thread.outputs()).toEqual(expected.map((text) => expect.stringContaining(text)));
    expect(thread.outputs().at(-1).length).toBeLessThan(1150);
    expect(JSON.stringify([thread.outputs(), w.logs])).not.toContain("hunter2");
    expect(thread.texts()).toEqual(["Sorry."]);
  });

  test("after the last round the model must answer, and a call that it makes even then is not run", async () => {
    const look = call("get_order", { order_id: "W1" });
    const thread = await w.answered([
      look,
      look,
      look,
      { ...call("refund_order", { order_id: "W1", amount: 1, reason: "x" }), text: "So far." },
    ]);
    await thread.reply("again", [look, say("Fine.")]);
    await w.idle();
    expect(thread.requests().map(({ body }) => body.tool_choice)).toEqual([
      undefined,
      undefined,
      undefined,
      "none",
      undefined,
      undefined,
    ]);
    expect(thread.texts()).toEqual(["So far.", "Fine."]);
  });

  test("state that the provider has lost or rejects is rebuilt from the transcript", async () => {
    const thread = await w.answered([call("get_order", { order_id: "W1" }), say("One.")]);
    w.model.forget();
    await thread.reply("two", [httpError(400, { code: "invalid_encrypted_content" }), say("Two.")]);
    await w.idle();
    await thread.reply("three", [say("Three.")]);
    await w.idle();
    const last = thread.requests().at(-1);
    expect(thread.texts()).toEqual(["One.", "Two.", "Three."]);
    expect(userTexts(last)).toHaveLength(3);
    expect(last.items.filter(({ type }) => type === "reasoning")).toHaveLength(1);
  });

  test("commentary is not the answer, and a refusal, a cut-off or silence is told to the thread", async () => {
    const thread = await w.answered([
      { ...call("calculate", { expression: "1+1" }), commentary: "Thinking aloud." },
      { refusal: "I won't do that." },
    ]);
    await thread.reply("more", [
      {
        ...call("refund_order", { order_id: "W1", amount: 1, reason: "x" }),
        text: "Half an",
        incomplete: "max_output_tokens",
      },
    ]);
    await w.idle();
    await thread.reply("more", [say(" ")]);
    await w.idle();
    expect(thread.texts()).toEqual([
      "I won't do that.",
      expect.stringContaining("declined"),
      "Half an",
      expect.stringContaining("stopped before"),
      expect.stringContaining("gave no answer"),
    ]);
  });

  test("instructions and tools are the same bytes on every call, and nothing else has a privileged role", async () => {
    const bodies = w.model.requests.map(({ body }) => body);
    expect(new Set(bodies.map(({ instructions, tools }) => JSON.stringify([instructions, tools]))).size).toBe(1);
    expect(bodies[0].instructions).toMatch(/^# Role[\s\S]*Sign off as the Kettle team.\n$/);
    expect(new Set(bodies.flatMap(({ input }) => input.flatMap(({ role }) => role ?? [])))).toEqual(
      new Set(["user", "assistant"]),
    );
    expect((await w.db.select().from(usage))[0]).toMatchObject({
      person: `slack:${w.agent}`,
      inputTokens: 120,
      cachedTokens: 80,
      outputTokens: 30,
      reasoningTokens: 5,
    });
  });
});

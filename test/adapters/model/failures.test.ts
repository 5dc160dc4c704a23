import { expect, test } from "vitest";
import { call, httpError, say } from "../../fakes/openai.js";
import { bigOrders } from "../../support/shop.js";
import { sharedWorld } from "../../support/world.js";

const w = sharedWorld({
  snapshot: bigOrders(1),
  config: { model: { provider: "openai", retries: 2, idle_timeout: "1s" } },
});

const halfDone = (end) => ({ ...call("refund_order", { order_id: "W1", amount: 1, reason: "x" }), text: "Half", end });

test.each([
  ["a stream that ends early", halfDone("eof")],
  ["a stream that is reset", halfDone("reset")],
  ["a stream that stalls", halfDone("stall")],
  ["a response that fails", halfDone("failed")],
  ["an error event", halfDone("error")],
  ["a 500", httpError(500)],
  ["a 429", httpError(429, { code: "rate_limit_exceeded" })],
])("%s is tried again, and none of its calls is run", async (_, failure) => {
  const thread = await w.answered([failure, say("Whole.")]);
  expect(thread.texts()).toEqual(["Whole."]);
  expect(thread.outputs()).toEqual([]);
});

test("the wait that the provider asks for is kept", async () => {
  const [first, second] = (await w.answered([httpError(429, {}, { "retry-after": "1" }), say("Whole.")])).requests();
  expect(second.at - first.at).toBeGreaterThanOrEqual(990);
});

test.each([
  ["a bad key", httpError(401, { code: "invalid_api_key" }), "OPENAI_API_KEY"],
  ["a spent quota", httpError(429, { code: "insufficient_quota" }), "quota"],
  ["a spending limit", httpError(429, { type: "insufficient_quota", code: "project_spend_limit_exceeded" }), "quota"],
  ["a quota spent in mid-stream", { end: "failed", code: "insufficient_quota" }, "quota"],
  ["an unknown model", httpError(404, { code: "model_not_found" }), "model.name"],
  ["a thread that is too long", httpError(400, { code: "context_length_exceeded" }), "new thread"],
  ["a rejected request", httpError(400), "rejected"],
])("%s is not tried again, and the thread is told", async (_, failure, advice) => {
  const thread = await w.answered([failure]);
  expect(thread.texts()).toEqual([expect.stringContaining(advice)]);
  expect(thread.requests()).toHaveLength(1);
});

test("when the retries are spent the thread is told, and works again afterwards", async () => {
  const thread = await w.answered([
    call("get_order", { order_id: "W1" }),
    httpError(503),
    httpError(503),
    httpError(503),
  ]);
  await thread.reply("try now", [say("Back.")]);
  await w.idle();
  expect(thread.texts()).toEqual([expect.stringContaining("tried several times"), "Back."]);
  expect(thread.requests().at(-1).body).toMatchObject({
    previous_response_id: expect.any(String),
    input: [{ type: "function_call_output" }, { role: "user" }],
  });
});

test("a model that fails after a refund is done does not invite a second one", async () => {
  const thread = await w.refund("#W1", 20);
  w.model.script(thread.marker, [httpError(401)]);
  await w.click(w.agent, thread.first);
  expect(thread.texts().at(-1)).toContain("do not ask for it again");
});

// A provider's refusal on grounds of policy is final.
import { describe, expect, test } from "vitest";
import { createOpenAiModel } from "#adapters/openai/openai.js";
import { configSchema } from "#base/config/schema.js";
import { classifyDirectly, classifyInBatches } from "#office/digest/classify.js";
import { call, httpError, say } from "../../fakes/openai.js";
import { bigOrders } from "../../support/shop.js";
import { silent } from "../../support/storage.js";
import { sharedWorld } from "../../support/world.js";
import { adapterAlone } from "./alone.js";

const HELD = {
  code: "misalignment_policy_violation",
  message: "Blocked.",
  misalignment: { detailed_explanation: "A refund that nobody asked for." },
};
const refund = call("refund_order", { order_id: "W1", amount: 1, reason: "x" });
const upstream = (code) => ({ code: 502, metadata: { raw: JSON.stringify({ error: { code } }) } });

describe.each([
  ["chain", undefined],
  ["conversation", undefined],
  ["replay", undefined],
  ["replay", "research"],
])("with state %s and route %s", (state, route) => {
  test.each([
    ["a 403", httpError(403, HELD), "safety_stop"],
    ["a failed response", { ...refund, end: "failed", error: HELD }, "safety_stop"],
    ["an error event", { ...refund, end: "error", error: HELD }, "safety_stop"],
    ["a gateway's 502", httpError(502, upstream(HELD.code)), "safety_stop"],
    ["a policy in a stream", { ...refund, end: "failed", code: "bio_policy" }, "flagged"],
    ["a policy with a 500", httpError(500, { code: "cyber_policy" }), "flagged"],
    ["Azure's filter", httpError(400, { innererror: { code: "ResponsibleAIPolicyViolation" } }), "flagged"],
    ["OpenRouter's moderation", httpError(403, { code: 403, metadata: { reasons: ["violence"] } }), "flagged"],
    ["the same in a stream", { end: "error", error: { code: 403, message: "Your input was flagged" } }, "flagged"],
  ])("%s is the last request", async (_, refusal, cause) => {
    const { ask, server, seen } = await adapterAlone({ model: { state, retries: 3 } });
    const { response } = await ask([say("One.")]);
    expect(await ask([refusal], { before: [response], route })).toMatchObject({
      cause,
      stop: { code: expect.any(String) },
    });
    expect([server.requests.length, seen.probes]).toEqual([2, 0]);
  });
});

test.each([
  [400, { message: "Output blocked by content filtering policy" }, "flagged"],
  [400, { code: "data_inspection_failed", message: "Input data may contain inappropriate content." }, "flagged"],
  [400, { code: "guardrail_intervened" }, "flagged"],
  [200, HELD, "safety_stop"],
  [403, { message: "Content violates usage guidelines." }, "flagged"],
  [400, { code: "400", message: "litellm.ContentPolicyViolationError: refused" }, "flagged"],
  [500, { code: "500", message: `APIError: OpenAIException - ${JSON.stringify({ error: HELD })}` }, "safety_stop"],
])("a %i with %j is the last request", async (status, error, cause) => {
  const { ask, server } = await adapterAlone({ model: { provider: "compatible", retries: 1 } });
  expect([(await ask([httpError(status, error)])).cause, server.requests.length]).toEqual([cause, 1]);
});

test("a 403 that names no policy is still about the key", async () => {
  const { ask } = await adapterAlone();
  expect(await ask([httpError(403, { message: "Missing scopes" })])).toEqual({ kind: "failure", cause: "key" });
});

test.each(["chain", "replay"])(
  "with state %s, a flagged outcome keeps its facts and loses its words",
  async (state) => {
    const { ask, server } = await adapterAlone({ model: { state } });
    const { response } = await ask([say("One.")]);
    const facts = { approval_id: "ap_1", state: "denied" };
    const outcome = { kind: "outcome", outcome: { ...facts, reason: "rude" }, sentAt: "2026-01-01", quiet: false };
    await ask([say("Two.")], { before: [response, outcome, { kind: "failure", cause: "flagged" }] });
    const sent = server.requests.at(-1).items.find(({ content }) => String(content).includes("approval_outcome"));
    expect(JSON.parse(sent.content)).toEqual({ approval_outcome: { ...facts, at: outcome.sentAt } });
  },
);

describe("in a thread", () => {
  const w = sharedWorld({
    snapshot: bigOrders(2),
    config: { model: { provider: "compatible", fallback: "other", compact_at: 1000 } },
  });
  const stops = async () => (await w.audit()).filter(({ event }) => event === "safety_stop");
  async function goOn(thread, text, steps) {
    await thread.reply(text, steps);
    await w.idle();
  }

  test("a stop runs no call, is told and audited, and holds over a restart until somebody resets the thread", async () => {
    const thread = await w.answered([{ ...refund, text: "Half", end: "failed", error: HELD }]);
    expect(thread.texts()).toEqual([expect.stringMatching(/safety monitoring.*nobody asked for/s)]);
    expect((await stops()).at(-1)).toMatchObject({
      facts: { why: HELD.code, during: "turn", response_id: thread.requests()[0].reply.id, request_id: "req_1" },
    });
    await w.restart();
    await goOn(thread, "go on anyway");
    expect([thread.texts().at(-1), thread.requests().length]).toEqual([expect.stringContaining("has stopped"), 1]);
    await goOn(thread, "reset");
    await goOn(thread, `hello ${thread.marker}`, [say("Afresh.")]);
    expect([thread.texts().at(-1), thread.requests().at(-1).items.length]).toEqual(["Afresh.", 1]);
  });

  test("a card that was open is still a person's to decide, and the model does not hear of it", async () => {
    const thread = await w.answered([refund, httpError(403, HELD)]);
    await w.click(w.agent, thread.cards()[0]);
    expect([await w.refunds("#W1"), thread.requests().length]).toEqual([[1], 2]);
    expect(thread.texts().at(-1)).toMatch(/safety monitoring.*do not ask for it again/);
  });

  test("an answer that the filter cuts short, or that is a refusal, runs no call", async () => {
    const filtered = await w.answered([{ ...refund, incomplete: "content_filter" }]);
    expect((await stops()).at(-1).facts).toMatchObject({ why: "content_filter" });
    await goOn(filtered, `hello ${filtered.marker}`, [say("Hi.")]);
    expect(filtered.requests().at(-1).items).toEqual([expect.objectContaining({ role: "user" })]);
    const refused = await w.answered([{ ...refund, refusal: "No." }]);
    expect([filtered.cards(), refused.cards(), refused.requests().length]).toEqual([[], [], 1]);
  });

  test("a stop of a summary ends the turn, and a flagged summary leaves its turns out and says so", async () => {
    const long = () => w.answered([say("One.")], { text: `rude ${"a ".repeat(2400)}` });
    w.model.fill = () => httpError(403, HELD);
    const stopped = await long();
    await goOn(stopped, "more");
    expect([stopped.texts().at(-1), stopped.requests().length]).toEqual([expect.stringContaining("has stopped"), 1]);

    w.model.fill = () => httpError(400, { code: "content_filter" });
    const flagged = await long();
    await goOn(flagged, `more ${flagged.marker}`, [say("Two.")]);
    expect(flagged.texts()).toEqual(["One.", expect.stringContaining("stopped my summary"), "Two."]);
    expect(JSON.stringify(flagged.requests().at(-1).items)).not.toContain("rude");
    expect((await stops()).at(-1).facts).toMatchObject({ during: "summary" });
  });

  test.each([
    ["directly", (classifier, since) => classifyDirectly(classifier, since)],
    ["in batches", (classifier, since) => classifyInBatches(classifier, classifier.model.batches, since)],
  ])("the digest, made %s, sends nothing that was stopped, and what it is refused only once", async (_, classify) => {
    const since = new Date();
    await w.answered([httpError(403, HELD)], { text: "held" });
    await w.answered([httpError(400, { code: "content_filter" })], { text: "rude" });
    const config = configSchema.parse({ model: { provider: "openai" } });
    const model = createOpenAiModel({ env: w.model.variables, variables: {}, config }, silent);
    const sent = [];
    w.model.fill = (_name, text) => sent.push(text) && httpError(400, { code: "bio_policy" });
    for (const _run of [1, 2]) await classify({ db: w.db, config, model, signal: new AbortController().signal }, since);
    expect(sent).toEqual(["The assistant gave no answer (flagged)."]);
    expect((await stops()).at(-1).facts).toMatchObject({ why: "bio_policy", during: "digest" });
  });
});

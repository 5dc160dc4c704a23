// Requests and streams as real servers take and give them.
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { z } from "zod";
import { CacheKeys } from "#adapters/openai/cache-keys.js";
import { waitAskedFor } from "#adapters/openai/retry-after.js";
import { call, calls, say } from "../../fakes/openai.js";
import { gate } from "../../support/wait.js";
import { adapterAlone } from "./alone.js";

const IDLE = 600;
const impatient = { model: { idle_timeout: IDLE }, hosted: { shell: true } };
const two = calls(["get_order", { order_id: "W1" }], ["get_order", { order_id: "W2" }]);
const ordersIn = ({ response }) => response.calls.map((each) => JSON.parse(each.arguments).order_id);
const answersTo = ({ calls }) => calls.map(({ id }) => ({ kind: "result", callId: id, output: "{}" }));
const shell = (call_id, environment) => ({
  type: "shell_call",
  call_id,
  environment,
  status: "completed",
  action: { commands: ["ls"], timeout_ms: null, max_output_length: null },
});

test("an earlier answer goes as output_text to a server that takes nothing else, which is asked only once", async () => {
  const { ask, server } = await adapterAlone({ model: { provider: "compatible" } });
  server.trouble.wantsOutputText = true;
  const before = [{ kind: "response", text: "One.", calls: [], native: { origin: "other", items: [] } }];
  for (const _ of [1, 2]) expect((await ask([say("Two.")], { before })).response.text).toBe("Two.");
  expect([server.refused.length, server.requests[1].body.reasoning.effort]).toEqual([1, "low"]);
});

test("a model that does not reason is sent neither effort nor include, whichever it complains of", async () => {
  for (const name of ["no-reasoning", "no-encryption"]) {
    const { ask, server } = await adapterAlone({ model: { name } });
    await ask([say("Hi.")]);
    const { reasoning, include } = server.requests[0].body;
    expect([reasoning, include, server.refused.length]).toEqual([undefined, undefined, 1]);
  }
});

test("an account that may not have summaries keeps its effort", async () => {
  const { ask, server } = await adapterAlone({ model: { name: "unverified" } });
  await ask([say("Hi.")]);
  expect(server.requests[0].body.reasoning).toEqual({ effort: "low" });
});

test("a summary of the reasoning is progress, is kept, and is no part of the answer", async () => {
  const { ask, server, seen } = await adapterAlone({ server: { validate: true } });
  const summary = ["**Checking the order**\n\nIt may be late.", "**Weighing a refund**\n\nIt is."];
  const { response } = await ask([say("Late.", { summary })]);
  expect(server.requests[0].body.reasoning).toEqual({ effort: "low", summary: "auto" });
  expect(seen).toMatchObject({
    text: "Late.",
    tasks: ["running: Checking the order", "running: Weighing a refund", "done: Weighing a refund"],
  });
  expect(response).toMatchObject({ text: "Late.", reasoning: summary.join("\n\n") });
});

test("comments keep a stream alive", async () => {
  const { ask } = await adapterAlone(impatient);
  async function pace(_, response) {
    for (let i = 0; i < 12; i++) await sleep(IDLE / 8, response.write(": PROCESSING\n\n"));
  }
  expect((await ask([say("Slow.", { pace })])).response.text).toBe("Slow.");
});

test("reasoning and a running command may be silent, and what comes after them may not", async () => {
  const { ask } = await adapterAlone(impatient);
  const silence = () => sleep(IDLE * 1.5);
  const items = [shell("c1", null), { type: "shell_call_output", call_id: "c1" }];
  const holdItem = ({ type }) => type === "shell_call_output" && silence();
  expect((await ask([say("Deep.", { think: silence, items, holdItem })])).response.text).toBe("Deep.");
  expect((await ask([say("Stuck.", { items, beforeEnd: gate, end: "stall" })])).cause).toBe("unavailable");
});

test.each([
  ["its message", { error: { code: "rate_limit_exceeded", message: "Please try again in 900ms." } }],
  ["the stream's headers", { code: "rate_limit_exceeded", headers: { "retry-after-ms": "900" } }],
])("a rate limit inside a 200 is waited out, as %s says", async (_, limit) => {
  const { ask, server } = await adapterAlone({ model: { retries: 1 } });
  await ask([{ end: "failed", ...limit }, say("Now.")]);
  expect(server.requests[1].at - server.requests[0].at).toBeGreaterThanOrEqual(890);
});

test.each([
  ["Please try again in 1m30.5s. Visit our site.", 90_500],
  ["Please retry after 20 seconds or ask for 2 more.", 20_000],
  ["Try again in a while.", undefined],
])("the wait in %s is read", (message, ms) => expect(waitAskedFor(() => null, message)).toBe(ms));

test.each([
  ["all at one index", { outputIndex: () => 0 }],
  ["at indexes with gaps", { outputIndex: (i) => i + 1 }],
  ["without its reasoning at the end", { listed: (output) => output.slice(1) }],
  ["without its last call at the end", { listed: (output) => output.slice(0, -1) }],
  ["with none at the end", { outputIndex: () => 0, listed: () => [] }],
  ["with new ids at the end", { listed: (output) => output.slice(1).map((item) => ({ ...item, id: `${item.id}x` })) }],
])("items that come %s are each kept once", async (_, quirk) => {
  const { ask } = await adapterAlone();
  const reply = await ask([{ ...two, text: "Looking.", ...quirk }]);
  expect([ordersIn(reply), reply.response.text]).toEqual([["W1", "W2"], "Looking."]);
});

test.each(["chain", "conversation", "replay"])(
  "with state %s, two calls that share an id are both answered",
  async (state) => {
    const { ask, server } = await adapterAlone({ model: { state } });
    const first = await ask([{ ...two, ids: { id: "fc_same", call_id: "call_0" } }]);
    expect(ordersIn(first)).toEqual(["W1", "W2"]);
    const { response } = await ask([{ ...call("get_order", {}), ids: { call_id: "call_0" } }], {
      before: [first.response, ...answersTo(first.response)],
    });
    server.forget();
    await ask([say("Done.")], { before: [first.response, response].flatMap((each) => [each, ...answersTo(each)]) });
    const answers = server.requests.at(-1).items.filter(({ type }) => type === "function_call_output");
    expect(new Set(answers.map(({ call_id }) => call_id)).size).toBe(3);
  },
);

test("a call that has finished is kept though the last event lists other items in its place", async () => {
  const { ask } = await adapterAlone();
  const late = { type: "message", id: "late", content: [{ type: "output_text", text: "Looking." }] };
  const reply = await ask([{ ...two, listed: (output) => [...output.slice(0, -1), late] }]);
  expect([ordersIn(reply), reply.response.text]).toEqual([["W1", "W2"], "Looking."]);
});

test.each([
  ["content_filter", "filter"],
  ["max_output_tokens", "length"],
])(
  "a response that %s has cut short runs no call, though its last event says completed",
  async (incomplete, cutoff) => {
    const { ask } = await adapterAlone();
    const reply = await ask([{ ...two, incomplete, lastEvent: "response.completed" }]);
    expect([reply.cutoff, reply.response.calls]).toEqual([cutoff, []]);
  },
);

test("a response whose reason for being incomplete is null is whole", async () => {
  const { ask } = await adapterAlone();
  const reply = await ask([say("Whole.", { last: { incomplete_details: { reason: null } } })]);
  expect(reply).toMatchObject({ response: { text: "Whole." }, cutoff: undefined });
});

test.each(["event: ping\n\n", "data:\n\n", "event: ping\ndata: ping\n\n", "data: null\n\n"])(
  "a sign of life such as %j does not break a stream",
  async (bytes) => {
    const { ask } = await adapterAlone();
    const reply = await ask([say("Alive.", { pace: (_, response) => response.write(bytes) })]);
    expect(reply).toMatchObject({ response: { text: "Alive." } });
  },
);

test("two messages that share an id are both kept", async () => {
  const { ask } = await adapterAlone();
  const items = ["One.", "Two."].map((text) => ({
    type: "message",
    id: "same",
    content: [{ type: "output_text", text }],
  }));
  expect((await ask([{ items }])).response.text).toBe("One.\n\nTwo.");
});

test("cache keys grow in number with the traffic, and shrink again", () => {
  const keys = new CacheKeys();
  const distinct = (perMinute, minute) =>
    new Set(Array.from({ length: perMinute }, (_, i) => keys.take(undefined, (minute + i / perMinute) * 60_000))).size;
  distinct(150, 0);
  expect([distinct(150, 1), distinct(10, 5)]).toEqual([10, 1]);
});

test("busy threads are spread over keys, and each keeps its own", async () => {
  const { ask, server } = await adapterAlone();
  const replies = [];
  for (let i = 0; i < 20; i++) replies.push(await ask([say("One.")]));
  for (const { response } of replies) await ask([say("Two.")], { before: [response] });
  const keys = server.requests.map(({ body }) => body.prompt_cache_key);
  expect([new Set(keys).size, keys.slice(20)]).toEqual([2, keys.slice(0, 20)]);
});

test("a form is held to model.max_output_tokens too", async () => {
  const { adapter, server } = await adapterAlone({ model: { max_output_tokens: 900 } });
  const form = { name: "f", instructions: "", schema: z.object({ summary: z.string() }) };
  await adapter.fill(form, "text", new AbortController().signal);
  expect(server.forms[0].body.max_output_tokens).toBe(900);
});

// What is wrong with one request is told apart from what is wrong with the server.
import { describe, expect, test } from "vitest";
import { usage } from "#flow/usage/tables.js";
import { call, httpError, say } from "../../fakes/openai.js";
import { photo } from "../../support/files.js";
import { sharedWorld } from "../../support/world.js";
import { adapterAlone } from "./alone.js";

test.each([
  [400, "The engine prompt length 40000 exceeds the max_model_len 32768. Please reduce prompt."],
  [400, "The decoder prompt (length 9000) is longer than the maximum model length of 8192."],
  [400, "the request exceeds the available context size, try increasing it"],
  [500, "Context size has been exceeded."],
  [400, "Please reduce the length of the messages or completion."],
  [400, "Input is too long for requested model."],
  [400, "The input token count (1196265) exceeds the maximum number of tokens allowed (1048575)"],
  [400, "max_tokens must be at least 1, got -812."],
  [400, "Input length (9000 tokens) exceeds the maximum allowed length (8192 tokens)."],
  [422, "Input validation error: `inputs` tokens + `max_new_tokens` must be <= 4096."],
  [400, "Range of input length should be [1, 30720]"],
  [500, "input (9000 tokens) is too large to process. increase the physical batch size"],
  [429, "Rate limit reached on tokens per min (TPM): Limit 30000, Used 0, Requested 45000."],
  [429, "Request too large for m on tokens per min (TPM): Limit 30000, Requested 45000."],
])("a %i that says %s is too long, as a status and in a stream", async (status, message) => {
  const { ask } = await adapterAlone({ model: { retries: 3 } });
  const code = status === 429 ? "rate_limit_exceeded" : status;
  for (const step of [httpError(status, { code, message }), { end: "error", error: { code, message } }])
    expect((await ask([step])).cause).toBe("too_long");
});

test("a rate limit is no outage, and is not taken for too long whatever its words", async () => {
  const { ask, seen } = await adapterAlone();
  const reply = await ask([httpError(429, { message: "Too many tokens, please wait before trying again." })]);
  expect([reply, seen.probes]).toEqual([{ kind: "failure", cause: "unavailable", serverIsUp: true }, 0]);
});

test.each([
  { code: null, message: "Rate limit reached. Please try again in 1ms." },
  { code: "rate_limit_exceeded", message: "Limit 30000, Used 29000, Requested 4500." },
])("a stream that ends with $message is rate-limited", async (error) => {
  const { ask } = await adapterAlone();
  expect(await ask([{ end: "error", error }])).toEqual({ kind: "failure", cause: "unavailable", serverIsUp: true });
});

test.each([
  ["down", () => true, undefined],
  ["up", (input) => input.includes("hello"), true],
])("a server that is %s is known to be, though it refuses a limit on output", async (_, crashesOn, serverIsUp) => {
  const { ask, server } = await adapterAlone();
  Object.assign(server.trouble, { takesNoOutputLimit: true, crashesOn });
  expect((await ask([])).serverIsUp).toBe(serverIsUp);
});

test("an outage that ends just as the retries do costs the thread nothing", async () => {
  const { ask, server } = await adapterAlone();
  let failures = 1;
  server.trouble.crashesOn = () => failures-- > 0;
  expect(await ask([say("Back.")])).toMatchObject({ response: { text: "Back.", native: { afresh: undefined } } });
});

test("research that has failed in the background is asked for afresh, and not waited for again", async () => {
  const { ask, seen } = await adapterAlone();
  const { response } = await ask([say("Found.")], { route: "research", before: [{ kind: "started", id: "resp_0" }] });
  expect([response.text, seen.probes]).toEqual(["Found.", 0]);
});

describe.each(["chain", "conversation", "replay"])("with state %s", (state) => {
  const w = sharedWorld({ config: { model: { state, retries: 0 } } });
  const healthy = async () => (await w.answered([say("Fine.")])).texts();
  async function goOn(thread, text, steps) {
    await thread.reply(`${text} ${thread.marker}`, steps);
    await w.idle();
  }

  test.each([
    ["says so", { textOnly: true }],
    ["only fails", { textOnly: false, crashesOn: (input) => input.includes("input_image") }],
  ])("a picture for a text-only model that %s is named and left out", async (_, trouble) => {
    Object.assign(w.model.trouble, trouble);
    const thread = await w.answered([say("One.")], w.chat.attach(photo("dent.png")));
    const refusals = w.model.refused.length;
    await goOn(thread, "and?", [say("Two.")]);
    expect(thread.texts()).toEqual(["One.", expect.stringContaining("could not read dent.png"), "Two."]);
    expect(w.model.refused.length).toBe(refusals);
  });

  test("arguments that are not JSON are not sent back", async () => {
    w.model.trouble.parsesArguments = true;
    const thread = await w.answered([call("calculate", '{"expression": "1'), call("calculate", ""), say("One.")]);
    await goOn(thread, "and?", [say("Two.")]);
    expect([thread.texts(), thread.outputs()[0]]).toEqual([
      ["One.", "Two."],
      expect.stringContaining("not valid JSON"),
    ]);
  });

  test("words that crash the server fail their own turns only, and the thread goes on", async () => {
    w.model.trouble.crashesOn = (input) => input.includes("poison");
    const thread = await w.answered([], { text: "poison" });
    for (const _ of [1, 2]) await goOn(thread, "poison");
    expect(await healthy()).toEqual(["Fine."]);
    await goOn(thread, "hello", [say("Back.")]);
    expect(thread.texts()).toEqual([...Array(3).fill(expect.stringContaining("though it answers others")), "Back."]);
    expect(await w.db.select().from(usage)).toContainEqual(expect.objectContaining({ purpose: "probe" }));
  });

  test("a thread that outgrows the allowance of a minute is summarised, in pieces that fit", async () => {
    const thread = await w.answered([say("word ".repeat(700))], { text: "word ".repeat(700) });
    w.model.trouble.allowance = 5000;
    await goOn(thread, "and?", [say("Two.")]);
    w.model.trouble.allowance = Number.POSITIVE_INFINITY;
    expect([thread.texts().at(-1), thread.requests().at(-1).items[0].content]).toEqual([
      "Two.",
      expect.stringMatching(/Earlier talk\.$/),
    ]);
  });

  test("a server that fails on everything still opens the circuit, though one thread alone has seen it", async () => {
    w.model.trouble.crashesOn = () => true;
    await goOn(await w.answered([]), "again");
    expect((await w.answered([])).texts()).toEqual([expect.stringContaining("stopped asking it")]);
  });
});

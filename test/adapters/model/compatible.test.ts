// A stateless server that has nothing but plain responses, with everything else asked for all the same.

import { expect, test } from "vitest";
import { defineTextTool } from "../../../src/index.js";
import { call, fakeOpenAi, httpError, say } from "../../fakes/openai.js";
import { pdf, recording } from "../../support/files.js";
import { bigOrders } from "../../support/shop.js";
import { sharedWorld } from "../../support/world.js";

const sku = defineTextTool({
  name: "sku",
  description: "Use when testing.",
  grammar: { syntax: "regex", definition: "[A-Z]-\\d+" },
  run: async (input) => input,
});

const w = sharedWorld({
  model: () => fakeOpenAi({ compatible: true, validate: true }),
  snapshot: bigOrders(2),
  tools: (all) => [...all, sku],
  config: {
    model: { state: "conversation", verbosity: "low" },
    hosted: { web_search: true, code_interpreter: true },
    tools: { channels: { "slack:CNARROW": ["calculate"] } },
  },
});

test("what it lacks is switched off with a log line, once, and the bot works", async () => {
  const thread = await w.answered([call("get_order", { order_id: "W1" }), say("One.")]);
  const refusals = w.model.refused.length;
  await thread.reply("two", [say("Two.")]);
  await w.idle();
  expect([thread.texts(), w.model.refused.length]).toEqual([["One.", "Two."], refusals]);
  const off = w.logs.flatMap((line) => line.off ?? []);
  expect(off).toEqual([...new Set(off)]);
  expect(off.join()).toMatch(/hosted tools.*stored state.*model.effort,model.verbosity/);
});

test("a text tool is a function there, a channel's tools are a shorter list, and research is an ordinary call", async () => {
  const thread = await w.answered([call("sku", { input: "K-1" }), call("sku", { input: "nope" }), say("Done.")]);
  expect(thread.outputs()).toEqual(['"K-1"', expect.stringContaining("must match")]);
  expect(
    (await w.answered([say("Hi.")], { channel: "CNARROW" })).requests()[0].body.tools.map(({ name }) => name),
  ).toEqual(["calculate"]);
  const marker = w.marker([say("Researched.")]);
  await w.chat.command(w.agent, `research ${marker}`);
  await w.idle();
  expect(w.model.requests.at(-1)).toMatchObject({ marker, body: { model: "gpt-6.1-terra" } });
});

test("a PDF is sent as text, and a voice message is said not to be readable", async () => {
  const files = w.chat.attach(pdf("Paid in full on the third of March"), { ...recording("hello"), voice: true });
  const thread = await w.answered([say("Read.")], files);
  expect(thread.requests()[0].items[0].content).toMatch(/attachment.*\n.*Paid in full/s);
  expect(thread.texts()).toEqual([expect.stringContaining("does not transcribe"), "Read."]);
});

test("a thread that the model finds too long is shortened and answered, even if no summary can be had", async () => {
  const thread = await w.answered([say("word ".repeat(600))]);
  w.model.fill = () => httpError(400);
  w.model.trouble.longest = 2000;
  await thread.reply(`next ${thread.marker}`, [say("Still here.")]);
  await w.idle();
  expect([thread.texts().at(-1), thread.requests().at(-1).items[0].content]).toEqual([
    "Still here.",
    expect.stringContaining("left out"),
  ]);
});

// One refusal by the provider must cost no more than the message that it was about.
import { describe, expect, test } from "vitest";
import { fakeOpenAi, httpError, say } from "../../fakes/openai.js";
import { pdf, photo } from "../../support/files.js";
import { sharedWorld } from "../../support/world.js";

let refusal = () => undefined;
const model = () => fakeOpenAi({ respond: (items, body) => refusal(JSON.stringify(items), body) || say("Fine.") });

async function goOn(w, thread, ...texts) {
  for (const text of texts) {
    await thread.reply(text);
    await w.idle();
  }
}

describe("on OpenAI", () => {
  const w = sharedWorld({
    model,
    config: {
      model: { provider: "openai", compact_at: 1000, retries: 0 },
      budgets: { per_month: 100 },
      hosted: { image_generation: true, code_interpreter: true },
      mcp: ["wiki", "crm"].map((name) => ({ name, url: "https://example.com/mcp", hosted: true, read: ["search"] })),
    },
  });

  test("the log names the hosted tools that a budget cannot count", () => {
    expect(w.logs.find(({ msg }) => msg.includes("cannot count")).models).toEqual([
      "code_interpreter",
      "image_generation",
      "mcp",
    ]);
  });

  test("a flagged message is sent once, and left out from then on", async () => {
    let sent = 0;
    refusal = (input) =>
      input.includes("rude") && ++sent && httpError(400, { code: "invalid_prompt", message: "It was flagged" });
    const thread = await w.answered([]);
    await goOn(w, thread, "something rude", "hello");
    expect([thread.texts(), sent]).toEqual([["Fine.", expect.stringContaining("content filter"), "Fine."], 1]);
  });

  test("a hosted server that is down is done without, and named", async () => {
    const error = { type: "external_connector_error", message: "Error retrieving tool list from MCP server: 'wiki'." };
    refusal = (_, { tools }) => tools.some(({ server_label }) => server_label === "wiki") && httpError(424, error);
    expect((await w.answered([])).texts()).toEqual([
      "Fine.",
      "The model provider could not reach wiki, so I answered without it.",
    ]);
  });

  test("a hosted tool that the model lacks is switched off by itself", async () => {
    let types;
    refusal = (_, { tools }) => {
      types = tools.map(({ type }) => type);
      return (
        types.includes("image_generation") && httpError(400, { message: "Tool 'image_generation' is not supported" })
      );
    };
    expect([(await w.answered([])).texts(), types]).toEqual([
      ["Fine."],
      expect.arrayContaining(["code_interpreter", "mcp"]),
    ]);
  });

  test("a document that is too long, and each bad picture, is named, and the rest is answered", async () => {
    refusal = (input) => input.includes("input_file") && httpError(400, { code: "context_length_exceeded" });
    const named = async (...files) =>
      (await w.answered([], w.chat.attach(...files))).texts().map((text) => /read (\S+)\./.exec(text)?.[1] ?? text);
    expect(await named(pdf("Long"))).toEqual(["Fine.", "receipt.pdf"]);
    expect(await named(photo("a.png", "spoilt"), photo("b.png"), photo("c.png", "spoilt"))).toEqual([
      "Fine.",
      "a.png",
      "c.png",
    ]);
    expect(await named(photo("d.png", "x".repeat(16e6)), photo("e.png", "x".repeat(16e6)))).toEqual(["e.png", "Fine."]);
  });

  test("a model that cannot use the provider's compaction gets a summary, and not the whole thread", async () => {
    const lengths = [];
    refusal = (input) => void lengths.push(input.length);
    const thread = await w.answered([]);
    await goOn(w, thread, ...Array(12).fill("word ".repeat(240)));
    await w.click(w.agent, thread.posts().at(-1), "👎");
    await w.click(w.agent, thread.posts().at(-1), "Try harder");
    expect([thread.texts().at(-1), Math.max(...lengths) < 8000]).toEqual(["Fine.", true]);
  });
});

describe("on a compatible server", () => {
  const w = sharedWorld({ model, config: { model: { compact_at: 1000, retries: 0 } } });

  test("one stray refusal switches nothing off", async () => {
    const efforts = [];
    refusal = (_, { reasoning }) =>
      efforts.push(reasoning?.effort) === 1 && httpError(400, { code: "tool_use_failed" });
    await goOn(w, await w.answered([]), "again");
    expect(efforts).toEqual(["low", undefined, "low"]);
  });

  test("a full context is known in the server's own words", async () => {
    refusal = (input) => input.length > 2500 && httpError(400, { type: "exceed_context_size_error" });
    const thread = await w.answered([], { text: "a ".repeat(700) });
    await goOn(w, thread, "b ".repeat(700));
    expect(thread.texts()).toEqual(["Fine.", "Fine."]);
  });

  test("a summary that meets an outage drops nothing, and is made later", async () => {
    refusal = () => undefined;
    const thread = await w.answered([], { text: `W777 ${"a ".repeat(1200)}` });
    w.model.fill = () => httpError(503);
    await goOn(w, thread, "b ".repeat(1200));
    w.model.fill = () => ({ summary: "Earlier talk.", ids: [], unfinished: [] });
    const before = w.model.forms.length;
    await goOn(w, thread, "hello");
    expect(w.model.forms[before].body.input[0].content).toContain("W777");
  });
});

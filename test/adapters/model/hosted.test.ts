import { describe, expect, test } from "vitest";
import { usage } from "#flow/usage/tables.js";
import skuTools from "../../../examples/sku.mjs";
import { call, fakeOpenAi, say } from "../../fakes/openai.js";
import { PLATFORMS } from "../../support/platforms.js";
import { bigOrders } from "../../support/shop.js";
import { gate, until } from "../../support/wait.js";
import { sharedWorld } from "../../support/world.js";

const model = () => fakeOpenAi({ validate: true });
const search = { type: "web_search_call", status: "completed", action: { type: "search", query: "ups delays" } };
const span = { start_index: 0, end_index: 1 };
const allowed = ({ body }) =>
  body.tool_choice?.tools.map(({ name, server_label, type }) => name ?? server_label ?? type);

describe.each(PLATFORMS)("on %s", (_, chat) => {
  const hosted = {
    web_search: true,
    file_search: { vector_store_ids: ["vs_1"] },
    code_interpreter: true,
    image_generation: true,
  };
  const w = sharedWorld({ chat, model, snapshot: bigOrders(1), config: { model: { provider: "openai" }, hosted } });

  test("a search shows as progress, as commentary does, and what it cites becomes links", async () => {
    const searching = gate();
    const annotations = [
      { type: "url_citation", url: "https://example.com/a_(b)", title: "Delays [today]", ...span },
      { type: "url_citation", url: "javascript:alert(1)", title: "Bad", ...span },
      { type: "file_citation", file_id: "file_1", filename: "terms.pdf", index: 0 },
    ];
    const thread = await w.ask([
      say("Storms.", {
        items: [search],
        commentary: "Checking the carrier.",
        annotations,
        holdItem: (item) => item.phase === "final_answer" && searching,
        deltas: [],
      }),
    ]);
    await until("progress", () => /Searching the web.*Checking the carrier/s.test(thread.posts()[0]?.progress));
    searching.open();
    await w.idle();
    expect(thread.texts()).toEqual([
      expect.stringMatching(
        /^Storms\.\s+Sources: \[Delays \\\[today\\\]\]\(<?https:\/\/example.com\/a_%28b%29>?\), terms.pdf/,
      ),
    ]);
    expect(await w.db.select().from(usage)).toContainEqual(
      expect.objectContaining({ model: "web_search", purpose: "hosted", cost: null }),
    );
    expect((await w.audit()).at(-1)).toMatchObject({ event: "tool_call", tool: "web_search" });
  });

  test("once a thread has read customer data, the open web is barred, with the list of tools unchanged", async () => {
    const thread = await w.answered([
      call("calculate", { expression: "1" }),
      call("get_order", { order_id: "W1" }),
      say("One."),
    ]);
    await thread.reply("more", [say("Two.")]);
    await w.idle();
    expect(thread.requests().map((request) => allowed(request)?.includes("web_search") ?? true)).toEqual([
      true,
      true,
      false,
      false,
    ]);
    expect(new Set(thread.requests().map(({ body }) => JSON.stringify(body.tools))).size).toBe(1);
  });

  test("so it is once the team's files have been searched", async () => {
    const thread = await w.answered([
      say("One.", { items: [{ type: "file_search_call", status: "completed", queries: [] }] }),
    ]);
    await thread.reply("more", [say("Two.")]);
    await w.idle();
    expect(allowed(thread.requests()[1])).not.toContain("web_search");
  });

  test("code has no network, and the files and images that are made are uploaded, once", async () => {
    w.model.containerFiles.set("cfile_1", Buffer.from("a,b"));
    const cite = (file_id, filename) => ({
      type: "container_file_citation",
      container_id: "cntr_1",
      file_id,
      filename,
      ...span,
    });
    const items = [
      {
        type: "code_interpreter_call",
        status: "completed",
        container_id: "cntr_1",
        code: "plot()",
        outputs: [{ type: "image", url: `data:image/png;base64,${btoa("bars")}` }],
      },
      { type: "image_generation_call", status: "completed", result: btoa("a label") },
    ];
    const annotations = [cite("cfile_1", "../sums.csv"), cite("cfile_2", "gone.txt")];
    w.chat.failUpload({ status: 500, lands: true });
    const thread = await w.answered([say("See [the sums](sandbox:/mnt/data/sums.csv).", { items, annotations })]);
    expect(thread.posts().flatMap(({ files }) => files)).toEqual([
      ["sums.csv", "a,b"],
      ["chart-1.png", "bars"],
      ["image-1.png", "a label"],
    ]);
    expect(thread.texts().join()).toMatch(/^See the sums\..*I made gone.txt, but/s);
    expect(thread.requests()[0].body.tools).toContainEqual({
      type: "code_interpreter",
      container: { type: "auto", network_policy: { type: "disabled" } },
    });
  });
});

describe.each(["chain", "replay"])("in %s mode", (state) => {
  const w = sharedWorld({
    model,
    snapshot: bigOrders(1),
    tools: (all) => [...all, ...skuTools],
    config: {
      model: { provider: "openai", state },
      hosted: { web_search: { allowed_domains: ["https://UPS.com/"] } },
      mcp: [{ name: "wiki", url: "https://wiki.example.com/mcp", hosted: true, read: ["search"] }],
      tools: { channels: { "slack:CNARROW": ["get_order", "check_sku", "wiki"] } },
    },
  });

  test("a hosted server gets only its read tools, and a request for approval is declined and reported", async () => {
    const asking = { type: "mcp_approval_request", server_label: "wiki", name: "delete_page", arguments: "{}" };
    const thread = await w.answered([{ items: [asking] }, say("I cannot.")]);
    const { body } = thread.requests()[1];
    expect(body.tools.slice(-2)).toMatchObject([
      { filters: { allowed_domains: ["ups.com"] } },
      { type: "mcp", allowed_tools: ["search"] },
    ]);
    expect(body.input.at(-1)).toMatchObject({ type: "mcp_approval_response", approve: false });
    expect(thread.texts()).toEqual([expect.stringContaining("delete_page on wiki. I declined"), "I cannot."]);
  });

  test("the example of a tool with a grammar takes text, and its call survives a rebuilt thread", async () => {
    const custom = { type: "custom_tool_call", call_id: "call_sku", name: "check_sku", input: "KET-0042" };
    const thread = await w.answered([{ items: [custom] }, say("In stock.")]);
    const { body } = thread.requests()[1];
    expect(body.tools).toContainEqual(
      expect.objectContaining({
        type: "custom",
        name: "check_sku",
        format: expect.objectContaining({ syntax: "regex" }),
      }),
    );
    expect(body.input.at(-1)).toEqual({
      type: "custom_tool_call_output",
      call_id: "call_sku",
      output: '{"sku":"KET-0042","in_stock":7}',
    });
    w.model.trouble.unsealable.add(thread.requests()[0].reply.output[0].encrypted_content);
    await thread.reply("more", [say("Still.")]);
    await w.idle();
    expect(thread.texts()).toEqual(["In stock.", "Still."]);
  });

  test("a channel's tools are limited by allowed_tools, and again in code, for commands too", async () => {
    const thread = await w.refund("#W1", 5, { channel: "CNARROW" });
    expect(allowed(thread.requests()[0])).toEqual(["get_order", "check_sku", "wiki"]);
    expect([thread.first, thread.outputs()]).toEqual([undefined, [expect.stringContaining("tools.channels")]]);
    await w.chat.command(w.agent, "customer c1", { channel: "CNARROW" });
    await w.idle();
    expect(w.chat.privateNotes(w.agent).at(-1)).toContain("tools.channels");
  });
});

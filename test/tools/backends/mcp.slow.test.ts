import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { toStrict, withoutFillers } from "#ports/tool/strict-schema.js";
import { call, calls, say } from "../../fakes/openai.js";
import { toolsFor } from "../../support/toolset.js";
import { until } from "../../support/wait.js";
import { sharedWorld } from "../../support/world.js";

const EVERYTHING = resolve("node_modules/@modelcontextprotocol/server-everything/dist/index.js");
const crm = {
  name: "crm",
  command: process.execPath,
  args: [resolve("test/fakes/mcp-server.mjs")],
  read: ["lookup"],
  approve: ["merge"],
};

describe("with the reference server", () => {
  /** Stripe is never called. It only spares these tests a database. */
  async function connect(server, variables) {
    const config = { backends: { commerce: "stripe" }, mcp: [{ name: "all", ...server }] };
    const t = await toolsFor(config, {
      STRIPE_SECRET_KEY: "sk_test_unused",
      STRIPE_API_URL: "http://127.0.0.1:9",
      ...variables,
    });
    onTestFinished(t.close);
    await until("the server's tools", () => t.tools.some(({ name }) => name.startsWith("all_")));
    return t;
  }

  test("over stdio, only the listed tools are offered, and the child has none of the bot's secrets", async () => {
    process.env.SLACK_BOT_TOKEN = "xoxb-the-bots-own";
    onTestFinished(() => delete process.env.SLACK_BOT_TOKEN);
    const env = { GIVEN: ["$", "{CRM_TOKEN}"].join("") };
    const server = {
      command: process.execPath,
      args: [EVERYTHING],
      env,
      read: ["get-env", "get-tiny-image", "ecko"],
      approve: ["get-sum"],
    };
    const t = await connect(server, { CRM_TOKEN: "for-the-child" });
    expect(t.tools.slice(-3).map(({ name, kind }) => `${name} ${kind}`)).toEqual([
      "all_get-env read",
      "all_get-tiny-image read",
      "all_get-sum action",
    ]);
    expect(t.logs).toContainEqual(expect.objectContaining({ tool: "ecko", nearest: "echo" }));
    const { result } = await t.use("all_get-env", {});
    expect(result).toContain("for-the-child");
    expect(result).not.toMatch(/xoxb|sk_test|CRM_TOKEN/);
    expect((await t.use("all_get-tiny-image", {})).result).toContain("[image left out]");
    expect((await t.act("all_get-sum", { a: 2, b: 3 })).summary).toContain("is 5");
  });

  test("over HTTP, it goes on working after the server has restarted", async () => {
    async function serve(PORT) {
      const args = ["--import", resolve("test/fakes/on-loopback.mjs"), EVERYTHING, "streamableHttp"];
      const child = spawn(process.execPath, args, { env: { PORT }, stdio: ["ignore", "ignore", "pipe"] });
      onTestFinished(() => child.kill("SIGKILL"));
      let printed = "";
      child.stderr.on("data", (text) => (printed += text));
      return [child, (await until("the server to listen", () => /^\d+$/m.exec(printed)))[0]];
    }
    const [first, port] = await serve("0");
    const t = await connect({ url: `http://127.0.0.1:${port}/mcp`, headers: { "x-team": "support" }, read: ["echo"] });
    expect(await t.use("all_echo", { message: "one" })).toEqual({ result: "Echo: one" });
    first.kill("SIGKILL");
    await once(first, "close");
    await expect(t.use("all_echo", { message: "two" })).rejects.toThrow("The MCP server all");
    await serve(port);
    expect(await t.use("all_echo", { message: "three" })).toEqual({ result: "Echo: three" });
  });
});

describe("in a thread", () => {
  const config = { mcp: [crm], tools: { timeout: "2s" } };
  const w = sharedWorld({ config });
  const merges = () =>
    existsSync(join(w.cwd, "merges")) ? readFileSync(join(w.cwd, "merges"), "utf8").trim().split("\n") : [];
  const offered = (thread) => thread.requests()[0].body.tools.filter(({ name }) => name.startsWith("crm_"));

  test("a schema is strict where it can be, and is checked either way", async () => {
    const asked = calls(
      ["crm_lookup", { id: "7", deep: null }],
      ["crm_merge", { id: "7", fields: { a: 1 } }],
      ["crm_unlisted", {}],
      ["crm_lookup", { id: "bad" }],
    );
    const thread = await w.answered([asked, say("Done.")]);
    expect(offered(thread).map(({ name, strict }) => [name, strict])).toEqual([
      ["crm_lookup", true],
      ["crm_merge", false],
    ]);
    expect(thread.outputs().map((output) => JSON.parse(output))).toEqual([
      { result: '{"id":"7"}' },
      { error: expect.stringContaining("must be string") },
      { error: expect.stringContaining("Unknown tool") },
      { refused: '{"id":"bad"}' },
    ]);
  });

  test("a tool that calls itself read-only still gets a card with every argument, and needs an approver", async () => {
    const args = { id: "7\u200b", fields: { name: "A" }, Refund: 5 };
    const { first, posts } = await w.propose("crm_merge", args);
    expect(first.text).toMatch(
      /Server.*crm.*Tool.*merge.*Argument id.*"7\\u200b".*Argument fields.*\{"name":"A"\}.*Argument Refund.*5/s,
    );
    await w.click(w.agent, first);
    expect(merges()).toEqual([]);
    await w.click(w.lead, first);
    expect([merges(), posts()[0].text]).toEqual([[JSON.stringify(args)], expect.stringContaining("Done. crm says")]);
  });

  test("an error from an action may have come halfway through it, so it is unknown", async () => {
    const thread = await w.propose("crm_merge", { id: "bad" });
    await w.click(w.lead, thread.first);
    expect(thread.posts()[0].text).toMatch(/not known.*crm says/s);
  });

  test("a server that dies during an action leaves it unknown, and is started again for the next call", async () => {
    const thread = await w.propose("crm_merge", { id: "crash" });
    await w.chat.click(w.lead, thread.first, "Approve");
    await thread.shows("Noted.");
    expect([thread.posts()[0].text, merges().filter((line) => line.includes("crash")).length]).toEqual([
      expect.stringContaining("not known"),
      1,
    ]);
    const next = await w.answered([
      calls(["crm_lookup", { id: "slow" }], ["get_order", { order_id: "W1" }]),
      call("crm_lookup", { id: "8" }),
      say("Done."),
    ]);
    expect(next.outputs()).toEqual([
      expect.stringContaining("timed out"),
      expect.stringContaining("#W1"),
      expect.stringContaining("8"),
    ]);
  });

  test("a server that is down at the start costs only its own tools, which come when it is back", async () => {
    writeFileSync(join(w.cwd, "down"), "");
    await w.restart({ approvals: { tools: { crm_merge: { needs: "requester" } } } });
    expect(offered(await w.answered([say("Hello.")]))).toEqual([]);
    rmSync(join(w.cwd, "down"));
    await until("the tools", async () => offered(await w.answered([say("Hello.")])).length > 0);
    expect((await w.propose("crm_merge", { id: "9" })).first.text).toContain("Can be confirmed by");
  });
});

describe("a strict schema", () => {
  const object = (properties, more) => ({ type: "object", properties, ...more });
  const text = { type: "string" };

  test("stands for what is optional with null, at any depth", () => {
    const schema = object({
      rows: { type: "array", items: object({ a: text, b: { type: ["string", "null"] } }, { required: ["b"] }) },
    });
    expect(toStrict(schema).properties.rows.anyOf[0].items).toMatchObject({
      required: ["a", "b"],
      additionalProperties: false,
    });
    expect(withoutFillers({ rows: [{ a: null, b: null }] }, schema)).toEqual({ rows: [{ b: null }] });
  });

  test.each([
    {},
    { type: "object" },
    { type: "array" },
    { oneOf: [text] },
    { $ref: "#/$defs/a" },
    { ...text, format: "uri" },
    { type: ["string", "null"] },
    { anyOf: [object({ a: text })] },
  ])("cannot be made for an optional %j", (property) => expect(toStrict(object({ property }))).toBeUndefined());
});

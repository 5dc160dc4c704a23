import { once } from "node:events";
import { existsSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join, resolve } from "node:path";
import { sql } from "drizzle-orm";
import { expect, onTestFinished, test } from "vitest";
import { checksFor } from "#app/checks.js";
import { configSchema } from "#base/config/schema.js";
import { loadSettings } from "#base/config/settings.js";
import { DAY } from "#base/lib/time.js";
import { judgeApprovers } from "#ports/checks/approvers.js";
import { findingsOf } from "#ports/checks/finding.js";
import { fakeDiscord } from "../../fakes/discord.js";
import { BOT_ROLE } from "../../fakes/discord-api.js";
import { fakeOpenAi } from "../../fakes/openai.js";
import { fakeShopify } from "../../fakes/shopify.js";
import { fakeSlack } from "../../fakes/slack.js";
import { fakeSmtp } from "../../fakes/smtp.js";
import { fakeStripe } from "../../fakes/stripe.js";
import { fakeZendesk } from "../../fakes/zendesk.js";
import { countersign } from "../../support/binary.js";
import { onServers, scratchDatabase, scratchFolder, silent } from "../../support/storage.js";

async function serve(make) {
  const fake = await make();
  onTestFinished(() => fake.close());
  return fake;
}

function folderWith(config) {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, "countersign.yaml"), JSON.stringify(config));
  return cwd;
}

/** What one check finds, as lines. */
async function check(name, variables, config = {}) {
  const settings = loadSettings({ cwd: folderWith(config), variables, actions: [], warn: expect.fail });
  const findings = await findingsOf(checksFor(settings, silent).find((each) => each.name === name));
  return findings.map(({ status, text }) => `${status} ${text}`).join("\n");
}

test("a sound set-up passes, with only what is configured checked and nothing changed; a wrong one fails and shows no secret", async () => {
  const [slack, model] = await Promise.all([serve(() => fakeSlack({ socket: true })), serve(fakeOpenAi)]);
  const where = { cwd: folderWith({ access: slack.access }), variables: { ...slack.variables, ...model.variables } };
  const sound = await countersign(where, ["doctor"]);
  expect(sound.stdout.match(/^\S.*/gm)).toEqual(["Configuration", "Database", "Model", "Slack", "Found no problem."]);
  expect([
    sound.status,
    existsSync(join(where.cwd, ".countersign")),
    model.stored.size,
    slack.sockets.clients.size,
  ]).toEqual([0, false, 0, 0]);

  const wrong = { SLACK_APP_TOKEN: "xapp-not-this-one", OPENAI_API_KEY: "sk-not-this-one" };
  const { status, stdout, stderr } = await countersign({ ...where, variables: { ...where.variables, ...wrong } }, [
    "doctor",
  ]);
  expect([status, stdout]).toEqual([
    1,
    expect.stringMatching(/FAIL .*refused OPENAI_API_KEY.*FAIL .*connections:write.*Found 2 problems/s),
  ]);
  expect(stdout + stderr).not.toMatch(/not-this-one|0123456789/);
});

test("a model that is gone, is going, or calls no tool", async () => {
  const model = await serve(() => fakeOpenAi({ validate: true }));
  const inDays = (days) => new Date(Date.now() + days * DAY).toISOString().slice(0, 10);
  const config = { model: { provider: "openai", name: "main", small: "old", strong: "none", fallback: "main" } };
  model.shutdowns.set("main", inDays(30)).set("old", inDays(-2)).set("none", false);
  expect(await check("Model", model.variables, config)).toMatch(
    /^note main shuts down on .*\nok main made a tool call.\nfail old was shut down .*model.small.\nfail .*not offer none.*model.strong.$/,
  );
  model.trouble.callsNoTool = true;
  expect(await check("Model", model.variables)).toMatch(/\nfail .* without calling the tool/);
});

test("a compatible server that lists no models is still tried", async () => {
  const { variables } = await serve(() => fakeOpenAi({ compatible: true }));
  expect(await check("Model", variables)).toMatch(/^note .*\nok .* made a tool call.$/);
});

test("the real instructions and tools are sent, and a context that cuts them or a short thread is noticed", async () => {
  const { variables, trouble, checks } = await serve(fakeOpenAi);
  const config = { instructions: "Sign as Kim." };
  expect(await check("Model", variables, config)).not.toMatch(/^fail/m);
  expect([checks[0].instructions, checks[0].tools.map(({ name }) => name)]).toEqual([
    expect.stringMatching(/.{1000}Sign as Kim/s),
    expect.arrayContaining(["refund_order", "list_cards"]),
  ]);
  for (trouble.context of [2048, 4096, 8192])
    expect(await check("Model", variables)).toMatch(/\nfail The server cuts long requests.*OLLAMA_CONTEXT_LENGTH/);
  trouble.longest = 20_000;
  expect(await check("Model", variables)).toMatch(/\nfail The server has no room.*--ctx-size/);
});

test("on Slack: a missing scope, a person who is not there, too few approvers, and a channel that the bot is not in", async () => {
  const { workspace, variables, people } = await serve(fakeSlack);
  workspace.scopes = workspace.scopes.filter((scope) => scope !== "files:read");
  workspace.groups.S1 = [people.lead];
  workspace.uninvited.add("C9");
  const access = { approvers: [`slack:${people.lead}`, "slack-group:S1", "slack:UNOBODY"], channels: ["slack:C9"] };
  expect((await check("Slack", variables, { access })).match(/^fail .*/gm)).toEqual([
    expect.stringContaining("lacks files:read"),
    expect.stringContaining("slack:UNOBODY is no active person"),
    expect.stringContaining("1 approver, so any action above 1000 USD would be refused"),
    expect.stringContaining("not in slack:C9"),
  ]);
});

test("on Slack: an app that was installed without group direct messages passes, and is told what it lacks", async () => {
  const { workspace, variables, access } = await serve(fakeSlack);
  workspace.scopes = workspace.scopes.filter((scope) => !scope.startsWith("mpim:"));
  expect((await check("Slack", variables, { access })).match(/^(fail|note) .*/gm)).toEqual([
    expect.stringMatching(/^note It lacks mpim:history, mpim:read.*message\.mpim, and reinstall/),
  ]);
});

test("on Discord: a role is said not to be countable, and the intent and each permission are named", async () => {
  const { server, variables, access, newChannel } = await serve(fakeDiscord);
  const sound = await check("Discord", variables, { access });
  expect([sound.includes("fail"), sound]).toEqual([
    false,
    expect.stringMatching(/note The members of discord-role:\d+ cannot be counted/),
  ]);

  const channel = newChannel({ exposed: true });
  server.channels.get(channel).permission_overwrites = [{ id: BOT_ROLE, allow: "0", deny: String(1 << 14) }];
  server.applicationFlags = 0;
  const wrong = { approvers: ["discord:123"], channels: [`discord:${channel}`] };
  expect((await check("Discord", variables, { access: wrong })).match(/^fail .*/gm)).toEqual([
    expect.stringContaining("turn on Message Content Intent"),
    expect.stringContaining("the bot lacks Embed Links."),
    expect.stringContaining("discord:123 is in none"),
    expect.stringContaining("no approver"),
  ]);
});

test.each([
  [0, {}, "fail"],
  [1, {}, "fail"],
  [1, { policy: { largest_refund: 500 } }, "note"],
  [1, { policy: { largest_refund: 500 }, approvals: { tools: { refund_order: { needs: "two_approvers" } } } }, "fail"],
  [2, {}, "ok"],
])("%i approvers with %j: %s", (people, config, status) => {
  expect(judgeApprovers(people, [], configSchema.parse(config)).status).toBe(status);
});

test.each([
  ["Shopify", fakeShopify, "SHOPIFY_CLIENT_SECRET", () => "wrong"],
  ["Stripe", fakeStripe, "STRIPE_SECRET_KEY", () => "sk_live_wrong"],
  ["Zendesk", fakeZendesk, "ZENDESK_CLIENT_SECRET", () => "wrong"],
  ["Email", fakeSmtp, "SMTP_URL", (url) => url.replace("p%40ss", "wrong")],
])("%s passes, and with a wrong secret names the variable", async (name, make, secret, spoil) => {
  const { variables, config } = await serve(make);
  expect(await check(name, variables, config)).toMatch(/^ok .*(\nnote .*)*$/);
  expect(await check(name, { ...variables, [secret]: spoil(variables[secret]) }, config)).toMatch(
    new RegExp(`^fail .*${secret}`),
  );
});

test("a scope that Shopify has not granted is named", async () => {
  const { variables, config, behaviour } = await serve(fakeShopify);
  behaviour.scopes = ["write_orders", "read_returns", "read_customers"];
  expect(await check("Shopify", variables, config)).toMatch(
    /^fail The app lacks read_products\..*\nnote Without write_returns/,
  );
});

test("an MCP server that lacks a listed tool, or cannot be started", async () => {
  const crm = {
    name: "crm",
    command: process.execPath,
    args: [resolve("test/fakes/mcp-server.mjs")],
    read: ["lookup"],
  };
  const run = (more) => check("MCP server crm", {}, { mcp: [{ ...crm, ...more }] });
  expect(await Promise.all([run({}), run({ approve: ["merg"] }), run({ command: "no-such-program" })])).toEqual([
    expect.stringMatching(/^ok /),
    expect.stringMatching(/^fail It has no tool merg.*"merge"/),
    expect.stringMatching(/^fail .*its command and args/),
  ]);
});

test("migrations are counted and not applied, and a newer database is refused", async () => {
  const database = await scratchDatabase();
  onTestFinished(database.close);
  const mark = (time) => database.db.execute(sql`update drizzle.__drizzle_migrations set created_at = ${time}`);
  await mark(1);
  for (const _ of [1, 2])
    expect(await check("Database", database.variables)).toMatch(/\nok \d+ migrations will be applied/);
  await mark(99_999_999_999_999);
  expect(await check("Database", database.variables)).toMatch(/\nfail .*newer Countersign/);
});

test.runIf(onServers)("a PostgreSQL database that is read-only fails", async () => {
  const { db, variables, close } = await scratchDatabase();
  onTestFinished(close);
  const name = new URL(variables.DATABASE_URL).pathname.slice(1);
  await db.execute(sql`alter database ${sql.identifier(name)} set default_transaction_read_only = on`);
  expect(await check("Database", variables)).toMatch(/\nfail It cannot be written to/);
});

test("a Redis that may evict fails, and so does one that is not there", async () => {
  const info = "redis_version:7.0.15\r\nmaxmemory_policy:allkeys-lru\r\n";
  const reply = (command) =>
    /\ninfo\r/i.test(command)
      ? `$${info.length}\r\n${info}\r\n`
      : /\nhello\r/i.test(command)
        ? "-ERR unknown command 'HELLO'\r\n"
        : "+OK\r\n";
  const server = createServer((socket) =>
    socket
      .on("error", () => {})
      .on("data", (data) =>
        socket.write(
          String(data)
            .split(/(?=\*\d+\r)/)
            .map(reply)
            .join(""),
        ),
      ),
  );
  await once(server.listen(0, "127.0.0.1"), "listening");
  const address = `127.0.0.1:${server.address().port}`;
  const variables = { REDIS_URL: `redis://${address}`, DATABASE_URL: `postgres://${address}/x` };
  expect(await check("Redis", variables)).toMatch(/^ok Redis 7.0.15.\nfail .*allkeys-lru.*noeviction/);
  await once(server.close(), "close");
  expect(await check("Redis", variables)).toMatch(/^fail .*ECONNREFUSED.*Check REDIS_URL/);
  expect(await check("Database", variables)).toMatch(/^fail Cannot connect to PostgreSQL.*DATABASE_URL/);
});

// `npx tsx test/db/stored/make.ts`, after a build: keeps a database as this version leaves it, with sample data, an open
// card and an unread message, and the fake Slack's messages that go with it. It needs PostgreSQL, Redis and pg_dump.
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { call, fakeOpenAi, say } from "../../fakes/openai.js";
import { fakeSlack } from "../../fakes/slack.js";
import { spawnBot } from "../../support/binary.js";
import { ownServers } from "../../support/servers.js";
import { until } from "../../support/wait.js";

const { version } = JSON.parse(readFileSync("package.json", "utf8"));
const [slack, model, servers] = await Promise.all([fakeSlack(), fakeOpenAi(), ownServers()]);
const where = {
  cwd: servers.cwd,
  variables: { PORT: "0", ...slack.variables, ...model.variables, ...servers.variables },
};
writeFileSync(
  join(servers.cwd, "countersign.yaml"),
  JSON.stringify({ access: slack.access, model: { provider: "openai" } }),
);

const [ingress, worker] = [await spawnBot(where, "ingress"), await spawnBot(where, "worker")];
slack.botUrl = ingress.url;
model.script("[t0]", [call("refund_order", { order_id: "W3", amount: 150, reason: "scratched" }), say("Proposed.")]);
const thread = await slack.say(slack.people.agent, "refund 150 on #W3 [t0]");
await until("the answer", () =>
  slack.posts(thread).some(({ text, unfinished }) => text === "Proposed." && !unfinished),
);
await worker.kill("SIGTERM");
await slack.say(slack.people.agent, "is that all?", { thread });
await ingress.kill("SIGTERM");

const dump = execFileSync("pg_dump", ["--inserts", "--no-owner", "--no-privileges", servers.variables.DATABASE_URL], {
  encoding: "utf8",
});
const statements = dump.replace(/^(--|\\|SET |SELECT pg_catalog.set_config).*\n/gm, "").replace(/\n{2,}/g, "\n");
// A dump that is there already belongs to a release.
const write = (ending, text) => writeFileSync(new URL(`${version}.${ending}`, import.meta.url), text, { flag: "wx" });
write("sql", `-- Sample data, as version ${version} stored it.${statements}`);
write("json", `${JSON.stringify(slack.workspace.messages, null, 2)}\n`);
slack.close();
model.close();
await servers.close();

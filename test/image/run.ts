// `npm run test:image`. With no Docker engine, this follows the Dockerfile's own instructions in scratch folders on
// Node 24, and then runs what its last stage holds. It cannot check the base image.
import assert from "node:assert/strict";
import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { chmodSync, chownSync, cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, delimiter, join } from "node:path";
import { parse } from "yaml";
import { fakeOpenAi, say } from "../fakes/openai.js";
import { fakeSlack } from "../fakes/slack.js";
import { until } from "../support/wait.js";

const NOBODY = 65_534;
const scratch = mkdtempSync(join(tmpdir(), "countersign-image-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));
chmodSync(scratch, 0o755);
const isRoot = process.getuid() === 0;
const print = (line) => process.stdout.write(`${line}\n`);

const nodePackage = `node-${process.platform}-${process.arch}`;
execFileSync("npm", ["install", "--no-save", "--ignore-scripts", "--prefix", scratch, `${nodePackage}@24`], {
  stdio: "ignore",
});
const PATH = [join(scratch, "node_modules", nodePackage, "bin"), process.env.PATH].join(delimiter);

const stages = new Map();
const image = { env: {} };
const sent = readFileSync(".dockerignore", "utf8").match(/(?<=^!).*/gm);

const INSTRUCTIONS = {
  FROM(rest) {
    assert.match(rest, /^node:24\b/);
    image.cwd = join(scratch, `stage-${stages.size}`);
    stages.set(rest.split(" AS ")[1], image.cwd);
    mkdirSync(image.cwd);
  },
  WORKDIR: (rest) => assert.equal(rest, "/app"),
  COPY(rest) {
    const from = /--from=(\w+)/.exec(rest)?.[1];
    const sources = rest.split(" ").filter((word) => !word.startsWith("--"));
    const target = sources.pop();
    for (const source of sources) {
      assert.ok(from || sent.includes(source), `.dockerignore keeps ${source} out of the build`);
      const to = join(image.cwd, target, target.endsWith("/") ? basename(source) : "");
      cpSync(from ? source.replace("/app", stages.get(from)) : source, to, { recursive: true, verbatimSymlinks: true });
      if (isRoot && rest.includes("--chown")) chownSync(to, NOBODY, NOBODY);
    }
  },
  RUN(rest) {
    const { status, stdout, stderr } = spawnSync(rest, { shell: true, cwd: image.cwd, env: { ...process.env, PATH } });
    assert.equal(status, 0, `${rest} failed:\n${stdout}${stderr}`);
  },
  ENV: (rest) => Object.assign(image.env, Object.fromEntries(rest.split(" ").map((pair) => pair.split("=")))),
  USER: (user) => Object.assign(image, { user }),
  EXPOSE: (port) => assert.equal(port, image.env.PORT),
  HEALTHCHECK: (rest) => Object.assign(image, { healthCheck: JSON.parse(rest.split(" CMD ")[1]) }),
  ENTRYPOINT: (rest) => Object.assign(image, { entrypoint: JSON.parse(rest) }),
  CMD: (rest) => Object.assign(image, { command: JSON.parse(rest) }),
};

for (const [, name, rest] of readFileSync("Dockerfile", "utf8").matchAll(/^([A-Z]+) (.*)$/gm)) INSTRUCTIONS[name](rest);
assert.ok(image.user && image.user !== "root", "the image runs as root");
for (const unwanted of ["src", "node_modules/typescript", "node_modules/vitest"]) {
  assert.ok(!existsSync(join(image.cwd, unwanted)), `the image holds ${unwanted}`);
}

/** As a user who can write to nothing but the data folder, and on loopback only. */
function inImage([program, ...args], variables = {}) {
  const env = { PATH, ...image.env, HOST: "127.0.0.1", ...variables };
  const child = spawn(program, args, { cwd: image.cwd, env, ...(isRoot && { uid: NOBODY, gid: NOBODY }) });
  const output = { text: "" };
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (data) => (output.text += data));
  return { child, output, status: once(child, "close").then(([status]) => status) };
}

const chat = inImage([...image.entrypoint, "chat"]);
chat.child.stdin.end("refund 20 on #W1, it arrived damaged\n/approve\n");
assert.equal(await chat.status, 0, chat.output.text);
assert.match(chat.output.text, /20\.00 USD was refunded/);

const [slack, model] = await Promise.all([fakeSlack(), fakeOpenAi()]);
const bot = inImage([...image.entrypoint, ...image.command], { ...slack.variables, ...model.variables, PORT: "0" });
process.on("exit", () => bot.child.kill("SIGKILL"));
const [, PORT] = await until("the bot to be ready", () => /"port":(\d+)/.exec(bot.output.text));
assert.equal(await inImage(image.healthCheck, { PORT }).status, 0);
slack.botUrl = `http://127.0.0.1:${PORT}`;
model.script("[t1]", [say("From the image.")]);
const thread = await slack.say(slack.people.agent, "hello [t1]");
await until("the answer", () => slack.posts(thread).some(({ text }) => text === "From the image."));
bot.child.kill("SIGTERM");
assert.equal(await bot.status, 0, bot.output.text);
assert.equal(await inImage(image.healthCheck, { PORT }).status, 1);

const discord = inImage([
  "node",
  "--input-type=module",
  "-e",
  'await import("./dist/adapters/discord/index.js"); process.stdout.write(process.version)',
]);
assert.equal(await discord.status, 0, discord.output.text);
assert.match(discord.output.text, /^v24\./);

const { services } = parse(readFileSync("compose.yaml", "utf8"), { merge: true });
for (const role of ["ingress", "worker"]) {
  // With no tokens it stops at its configuration, which shows that the command and the addresses were understood.
  const environment = JSON.parse(JSON.stringify(services[role].environment).replace(/\$\{[^}]*\}/g, "password"));
  const service = inImage([...image.entrypoint, ...services[role].command], { ...environment, HOST: "127.0.0.1" });
  await service.status;
  assert.match(service.output.text, /SLACK_BOT_TOKEN and DISCORD_TOKEN are not set/);
  assert.doesNotMatch(service.output.text, /DATABASE_URL|REDIS_URL/);
}

slack.close();
model.close();
print(
  `The Dockerfile's steps hold on Node ${discord.output.text}: a refund in chat, an answer on Slack, the health check and SIGTERM.`,
);

// `npm run test:package`: the package as people install it. npm fetches its dependencies, and nothing else leaves loopback.
import { execFile } from "node:child_process";
import { cpSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { call, fakeOpenAi, say } from "../fakes/openai.js";
import { fakeSlack } from "../fakes/slack.js";
import { countersign, spawnBot } from "../support/binary.js";
import { scratchFolder } from "../support/storage.js";
import { until } from "../support/wait.js";

const MINUTES = 300_000;
/** What `npm run` sets would point a nested npm at this project. */
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(npm_(?!config_(registry|cache|userconfig))|OPENAI_|DATABASE_|REDIS_)/.test(name),
  ),
);

function run(cwd, command, args, input = "") {
  const running = promisify(execFile)(command, args, { cwd, env });
  running.child.stdin.end(input);
  return running.then(({ stdout }) => stdout);
}

async function install(what) {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, "package.json"), '{ "type": "module" }');
  await run(cwd, "npm", ["install", "--prefer-offline", "--no-audit", "--no-fund", what]);
  return cwd;
}

const chatIn = (cwd) =>
  run(cwd, "npx", ["--no", "countersign", "chat"], "refund 20 on #W1, it arrived damaged\n/approve\n");

describe.concurrent("installed", () => {
  test(
    "from a git URL, which has no build in it, chat does the main job",
    async ({ expect }) => {
      const repository = scratchFolder();
      const listed = await run(".", "git", ["ls-files", "--cached", "--others", "--exclude-standard"]);
      for (const file of listed.split("\n").filter(existsSync)) cpSync(file, join(repository, file));
      for (const args of [
        ["init"],
        ["add", "."],
        ["-c", "user.name=Test", "-c", "user.email=test@example.com", "commit", "-m", "Copy"],
      ])
        await run(repository, "git", args);
      expect(await chatIn(await install(`git+${pathToFileURL(repository)}`))).toContain("20.00 USD was refunded");
    },
    MINUTES,
  );

  describe("from the tarball", { concurrent: false }, () => {
    let cwd;
    beforeAll(async () => {
      const packed = scratchFolder();
      const name = (await run(".", "npm", ["pack", "--pack-destination", packed])).trim().split("\n").at(-1);
      cwd = await install(join(packed, name));
    }, MINUTES);

    test("chat does the main job", async () => {
      expect(await chatIn(cwd)).toContain("20.00 USD was refunded");
    });

    test("the library has types, which catch a wrong tool", async () => {
      const tool = (field) => `import { defineTool, z } from "countersign-bot";
        export default defineTool({ name: "a", description: "b", parameters: z.object({ id: z.string() }), run: async (args) => args.${field} });`;
      const check = (field) => {
        writeFileSync(join(cwd, "tool.ts"), tool(field));
        return run(cwd, process.execPath, [
          resolve("node_modules/typescript/bin/tsc"),
          "--noEmit",
          "--strict",
          "--module",
          "nodenext",
          "tool.ts",
        ]).catch(({ stdout }) => stdout);
      };
      expect([await check("id"), await check("nothing")]).toEqual([
        "",
        expect.stringContaining("'nothing' does not exist"),
      ]);
    });

    test(
      "init --yes, doctor and start lead to an approved refund",
      async () => {
        const [slack, model] = await Promise.all([fakeSlack({ socket: true }), fakeOpenAi()]);
        onTestFinished(() => [slack, model].forEach((fake) => void fake.close()));
        const where = { cwd, binary: join(cwd, "node_modules/.bin/countersign"), variables: { PORT: "0" } };
        const init = ["init", "--yes", "--approvers", slack.access.approvers.join()];
        expect(
          await countersign({ ...where, variables: { ...slack.variables, ...model.variables } }, init),
        ).toMatchObject({ status: 0 });
        expect(
          existsSync(join(cwd, /\$schema=(.*)/.exec(readFileSync(join(cwd, "countersign.yaml"), "utf8"))[1])),
        ).toBe(true);
        expect(await countersign(where, ["doctor"])).toMatchObject({
          status: 0,
          stdout: expect.stringContaining("Found no problem"),
        });

        const bot = await spawnBot(where, "all");
        onTestFinished(() => bot.kill("SIGKILL"));
        model.script("[t1]", [
          call("refund_order", { order_id: "W3", amount: 150, reason: "scratched" }),
          say("Proposed."),
        ]);
        const thread = await slack.say(slack.people.agent, "refund 150 on #W3 [t1]");
        await slack.click(
          slack.people.lead,
          await until("the card", () => slack.posts(thread).find(({ buttons }) => buttons.Approve)),
          "Approve",
        );
        await until("the card to settle", () =>
          slack.posts(thread).some(({ text }) => text.includes("150.00 USD was refunded")),
        );
        const { orders } = JSON.parse((await countersign(where, ["store", "export"])).stdout);
        expect([orders["#W3"].payment_history.slice(1), slack.takeViolations()]).toMatchObject([
          [{ transaction_type: "refund", amount: 150 }],
          [],
        ]);
      },
      MINUTES,
    );
  });
});

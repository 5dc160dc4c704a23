// A team's own modules, through the built binary, since it lends them the package.
import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { call, calls, say } from "../../fakes/openai.js";
import { countersign } from "../../support/binary.js";
import { ownWorld } from "../../support/world.js";

const LOOSE = `import { defineTool, z } from "countersign-bot";
export default [defineTool({
  name: "loose",
  description: "Use when testing.",
  parameters: z.object({ site: z.url().optional(), count: z.number().transform((n) => n * 2) }),
  run: async (args) => ({ ...args, key: process.env.LOYALTY_KEY }),
})];`;

test("the worked example runs from any folder, with a card for its action", async () => {
  const example = readFileSync("examples/loyalty.mjs", "utf8");
  expect(example.split("\n").length).toBeLessThan(30);

  const w = await ownWorld({ autostart: false, config: { tools: { modules: ["./loyalty.mjs", "loose.mjs"] } } });
  copyFileSync("examples/loyalty.mjs", join(w.cwd, "loyalty.mjs"));
  writeFileSync(join(w.cwd, "loose.mjs"), LOOSE);
  writeFileSync(join(w.cwd, ".env"), "LOYALTY_KEY=from-dotenv");
  await w.spawn();
  const grant = (points) => ["grant_points", { customer_id: "c1", points }];
  const thread = await w.ask([calls(grant(501), grant(50)), say("Proposed.")]);
  await thread.shows("Proposed.");
  expect(thread.outputs()).toEqual([
    expect.stringContaining("At most 500"),
    expect.stringContaining('"needs":"an approver"'),
  ]);
  await w.chat.click(w.lead, await thread.card(), "Approve");
  await thread.shows("Noted.");

  const reads = [
    call("get_points", { customer_id: "c1" }),
    call("loose", { count: 2 }),
    call("loose", { site: "no", count: 1 }),
  ];
  await thread.reply("and now?", [...reads, say("Fifty.")]);
  await thread.shows("Fifty.");
  expect(thread.outputs().slice(2)).toEqual([
    '{"points":50}',
    '{"count":4,"key":"from-dotenv"}',
    expect.stringContaining("site: Invalid URL"),
  ]);
  expect(
    thread
      .requests()[0]
      .body.tools.slice(-3)
      .map(({ strict }) => strict),
  ).toEqual([true, true, false]);
});

test("a module that is wrong stops the start with its cause, and with a good one there is no role play", async () => {
  const w = await ownWorld({ autostart: false });
  async function chatWith(code, more = {}) {
    writeFileSync(join(w.cwd, "mine.mjs"), code);
    w.configure({ tools: { modules: ["mine.mjs"] }, ...more });
    return countersign(w, ["chat"], "/as lead\n");
  }
  for (const [code, cause, more] of [
    ["export default [", "mine.mjs could not be loaded. SyntaxError"],
    ['export default [{ kind: "read", name: "a b" }]', "in mine.mjs, name of tool 1 must be"],
    [LOOSE.replace('"loose"', '"get_order"'), "Two tools are called get_order"],
    [LOOSE, "approvals.tools.loose is not a tool that needs approval", { approvals: { tools: { loose: {} } } }],
  ]) {
    expect(await chatWith(code, more)).toMatchObject({ status: 1, stderr: expect.stringContaining(cause) });
  }
  expect(await chatWith(LOOSE)).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/Real\s+systems\s+are\s+connected.*no command \/as/s),
  });
});

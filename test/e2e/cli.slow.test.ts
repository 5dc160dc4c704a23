// The built binary, as a person runs it.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { countersign } from "../support/binary.js";
import { bigOrders, order, shop } from "../support/shop.js";
import { embeddedFolder, scratchFolder } from "../support/storage.js";
import { ownWorld } from "../support/world.js";

const somewhere = () => ({ cwd: scratchFolder(), variables: { COUNTERSIGN_DATA_DIR: embeddedFolder() } });

test("with no key and no server, a refund goes from request to card to approval to the audit trail", async () => {
  const where = { cwd: scratchFolder(), variables: {} };
  const chat = await countersign(where, ["chat"], "refund 20 on #W1, it arrived damaged\n/approve");
  expect(chat).toMatchObject({
    status: 0,
    stderr: "",
    stdout: expect.stringMatching(/\[ Approve \][\s\S]*20.00 USD was refunded/),
  });
  const audit = await countersign(where, ["audit", "--order", "w1", "--since", "1h"]);
  expect(audit.stdout).toMatch(/approved +refund_order #W1 20.00 USD by terminal:you[\s\S]* done /);
});

test("an imported shop replaces the sample, a bad file changes nothing, and chat works on it", async () => {
  const where = somewhere();
  writeFileSync(join(where.cwd, "good.json"), Buffer.from(`\ufeff${JSON.stringify(shop([order("#A77")]))}`, "utf16le"));
  writeFileSync(join(where.cwd, "bad.json"), JSON.stringify(shop([order("#B1", { user_id: "nobody" })])));
  expect(await countersign(where, ["audit", "verify"])).toMatchObject({
    status: 1,
    stdout: "",
    stderr: expect.stringContaining("empty, so there is nothing to verify"),
  });
  expect((await countersign(where, ["store", "import", "good.json"])).stdout).toBe(
    "Imported 1 customer, 1 order and 2 products.\n",
  );
  expect(await countersign(where, ["store", "import", "bad.json"])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('orders["#B1"].user_id'),
  });
  expect(JSON.parse((await countersign(where, ["audit", "--json"])).stdout)).toMatchObject([
    { event: "store_import", actor: expect.stringMatching(/^cli:./), facts: { customers: 1, orders: 1, products: 2 } },
  ]);
  const { stdout } = await countersign(where, ["chat"], "refund 5 on a77\n");
  expect(stdout).toMatch(/show order #A77[\s\S]*Zoë Sample/);
  expect(stdout).not.toMatch(/sample data/i);
});

test("reading commands work beside a running bot, which stops cleanly on SIGTERM", async () => {
  const w = await ownWorld({ snapshot: bigOrders(1), autostart: false });
  const bot = await w.spawn();
  await w.click(w.lead, (await w.refund("#W1", 150)).first);
  const [json, verify, store] = await Promise.all(
    [
      ["audit", "--json", "--person", w.lead],
      ["audit", "verify"],
      ["store", "export"],
    ].map((args) => countersign(w, args)),
  );
  expect(JSON.parse(json.stdout)).toMatchObject([
    {
      event: "approved",
      actor: `slack:${w.lead}`,
      requesters: [`slack:${w.agent}`],
      customers: ["c1"],
      amount: "150.00",
    },
  ]);
  expect(verify.stdout).toMatch(/intact: 5 rows.\nHead hash: [0-9a-f]{64}\n$/);
  expect(JSON.parse(store.stdout).orders["#W1"].payment_history[1]).toEqual({
    transaction_type: "refund",
    amount: 150,
    payment_method_id: "card",
  });

  const { status, stdout, stderr } = await bot.kill("SIGTERM");
  expect([status, stdout]).toEqual([0, ""]);
  expect(
    new Set(
      stderr
        .trim()
        .split("\n")
        .map((line) => JSON.parse(line).level),
    ),
  ).toEqual(new Set(["info"]));
});

test("a token that Slack refuses is named, and not printed", async () => {
  const w = await ownWorld({ autostart: false });
  const { status, stderr } = await countersign(
    { ...w, variables: { ...w.variables, SLACK_BOT_TOKEN: "xoxb-wrong-token" } },
    ["start"],
  );
  expect([status, stderr]).toEqual([
    1,
    expect.stringMatching(/^Slack refused SLACK_BOT_TOKEN \(invalid_auth\)[^\n]*\n$/),
  ]);
  expect(stderr).not.toContain("wrong-token");
});

test.each(["--help", "--version"])("%s loads no library but the one that reads the arguments", async (flag) => {
  const hook = `import { writeSync } from "node:fs";
    export const load = (url, context, next) => (writeSync(2, url + " "), next(url, context));`;
  const asModule = (code) => `data:text/javascript,${encodeURIComponent(code)}`;
  const watch = asModule(`import { register } from "node:module"; register(${JSON.stringify(asModule(hook))});`);
  const { status, stderr } = await countersign(
    { cwd: scratchFolder(), variables: {}, nodeOptions: ["--import", watch] },
    [flag],
  );
  expect([status, new Set(stderr.match(/(?<=node_modules\/)[^/]+/g))]).toEqual([0, new Set(["commander"])]);
});

test.each([
  [["forget"], /one of --customer/],
  [["move"], /Set DATABASE_URL/],
  [["start"], /SLACK_BOT_TOKEN.* not set/],
  [["audit", "--since", "01/02/2026"], /is not a time. Write it like/],
  [["audit", "verify", "--head", "3fa9"], /not a head hash, so nothing was checked/],
  [["store", "import", "missing.json"], /no such file/],
  [["chatt"], /Did you mean chat/],
])("%j fails with one clear message and no stack", async (args, message) => {
  const { status, stderr } = await countersign({ cwd: scratchFolder(), variables: {} }, args);
  expect([status, stderr]).toEqual([1, expect.stringMatching(message)]);
  expect(stderr).not.toMatch(/^\s+at /m);
});

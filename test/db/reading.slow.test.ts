// Commands that only read.
import { readdirSync, readFileSync } from "node:fs";
import { sql } from "drizzle-orm";
import pg from "pg";
import { expect, onTestFinished, test } from "vitest";
import { openEmbedded } from "#base/db/embedded.js";
import { cooldowns } from "#engine/outbox/tables.js";
import { sampleShop } from "#tools/backends/store/data/sample-shop.js";
import { asExported, exportStore, fillEmptyStore, isStoreEmpty } from "#tools/backends/store/data/snapshots.js";
import { countersign } from "../support/binary.js";
import { embeddedFolder, onServers, scratchFolder, scratchStorage } from "../support/storage.js";
import { gate } from "../support/wait.js";

const RELEASED = readFileSync(new URL("stored/0.1.0.sql", import.meta.url), "utf8");

test("with no database, they say so and make nothing, and the samples are still shown", async () => {
  const cwd = scratchFolder();
  const run = (line) => countersign({ cwd }, line.split(" "));
  const stderr = expect.stringMatching(/no database in .*COUNTERSIGN_DATA_DIR/);
  for (const result of await Promise.all(["audit", "audit verify", "status", "usage", "eval draft"].map(run)))
    expect(result).toEqual({ status: 1, stdout: "", stderr });
  expect(await Promise.all(["store export", "knowledge list", "knowledge search refund"].map(run))).toEqual(
    ['"#W1"', "sample articles stand in", "1. "].map((text) => ({
      status: 0,
      stdout: expect.stringContaining(text),
      stderr,
    })),
  );
  expect(readdirSync(cwd)).toEqual([]);
});

test("store export prints the sample shop as a bot would load it, and leaves an empty store empty", async () => {
  const folder = embeddedFolder();
  const { stdout } = await countersign({ cwd: folder, variables: { COUNTERSIGN_DATA_DIR: folder } }, [
    "store",
    "export",
  ]);
  const { db, close } = await openEmbedded(folder, { purpose: "write" });
  onTestFinished(close);
  expect([JSON.parse(stdout).sample, await isStoreEmpty(db)]).toEqual([true, true]);
  const shop = sampleShop(new Date());
  await fillEmptyStore(db, shop);
  expect(await exportStore(db)).toEqual(asExported(shop));
});

test("an embedded database of the released format is read", async () => {
  const folder = embeddedFolder();
  const { db, close } = await openEmbedded(folder, { purpose: "write" });
  await db.$client.exec(`drop schema public, drizzle cascade; create schema public; ${RELEASED}`).finally(close);
  expect(await countersign({ cwd: folder, variables: { COUNTERSIGN_DATA_DIR: folder } }, ["status"])).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("1 pending"),
  });
});

test.runIf(onServers)(
  "a server that is empty or behind is left untouched, and is read as far as it can be",
  async () => {
    const { variables, drop } = await scratchStorage();
    const client = new pg.Client(variables.DATABASE_URL);
    await client.connect();
    onTestFinished(() => client.end().finally(drop));
    const tables = async () => (await client.query("select count(*) from pg_class")).rows;
    const run = (...args) => countersign({ cwd: scratchFolder(), variables }, args);

    const empty = await tables();
    expect(await run("audit", "verify")).toMatchObject({ status: 1, stderr: expect.stringContaining("holds nothing") });
    expect(await tables()).toEqual(empty);

    await client.query(RELEASED);
    const released = await tables();
    expect(await run("audit")).toMatchObject({ status: 0, stdout: expect.stringContaining("refund_order") });
    expect((await run("knowledge", "search", "refund")).status).toBe(0);
    expect(await run("status")).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/left untouched.*"countersign start"/),
    });
    expect(await tables()).toEqual(released);
  },
);

test("a guest that stalls inside a transaction is rolled back, and does not hold the bot up", async () => {
  const folder = embeddedFolder();
  const bot = await openEmbedded(folder, { purpose: "run" });
  onTestFinished(bot.close);
  const guest = await openEmbedded(folder, { purpose: "mend" });
  onTestFinished(guest.close);
  const [written, resumed] = [gate(), gate()];
  const stalling = guest.db.transaction(async (tx) => {
    await tx.insert(cooldowns).values({ note: "first", until: sql`now()` });
    written.open();
    await resumed;
    await tx.insert(cooldowns).values({ note: "second", until: sql`now()` });
  });
  await written;
  expect(await bot.db.$count(cooldowns)).toBe(0);
  resumed.open();
  await expect(stalling).rejects.toThrow("Run it again");
  expect(await bot.db.$count(cooldowns)).toBe(0);
});

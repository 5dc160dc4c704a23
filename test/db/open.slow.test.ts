import { existsSync, mkdirSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { sql } from "drizzle-orm";
import { expect, onTestFinished, test, vi } from "vitest";
import { lockDirectory } from "#base/db/directory-lock.js";
import { openEmbedded } from "#base/db/embedded.js";
import { openDatabase } from "#base/db/open.js";
import { cooldowns } from "#engine/outbox/tables.js";
import { embeddedFolder, scratchDatabase, scratchFolder, silent } from "../support/storage.js";

test("while a bot has an embedded database, others can read it and are told why they cannot write", async () => {
  const folder = join(scratchFolder(), "a-folder-too-deep-for-a-socket-".repeat(4));
  renameSync(embeddedFolder(), folder);
  const bot = await openEmbedded(folder, { purpose: "run" });
  onTestFinished(bot.close);
  const row = { note: "line\u2028break", until: new Date("2030-01-02T03:04:05.678Z") };
  await bot.db.insert(cooldowns).values(row);

  const reader = await openEmbedded(folder, { purpose: "read" });
  expect(await reader.db.select().from(cooldowns)).toEqual([row]);
  await expect(reader.db.delete(cooldowns)).rejects.toMatchObject({
    cause: { message: expect.stringContaining("read-only") },
  });
  await reader.close();
  await expect(openEmbedded(folder, { purpose: "write" })).rejects.toThrow(
    `in use by a running bot or chat (process ${process.pid})`,
  );
});

test("on the embedded database, a backlog of background work does not hold up other queries", async () => {
  const { db, background, close } = await openEmbedded(embeddedFolder(), { purpose: "run" });
  onTestFinished(close);
  let done = 0;
  const backlog = Array.from({ length: 100 }, () => background.$count(cooldowns).then(() => done++));
  // An event from the network is heard only once the event loop turns.
  await nextTurn();
  await db.$count(cooldowns);
  expect(done).toBeLessThan(5);
  await Promise.all(backlog);
});

test("of processes that find a dead owner's lock at once, one takes it", async () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, "owner.sock"), "");
  const locks = await Promise.all([1, 2, 3, 4].map(() => lockDirectory(folder)));
  expect(locks.filter(({ held }) => held)).toHaveLength(1);
  for (const lock of locks) lock.held ? lock.release() : lock.owner.destroy();
});

test("a first start that was interrupted is made again", async () => {
  const [folder, onCreate] = [scratchFolder(), vi.fn()];
  mkdirSync(join(folder, "postgres"));
  for (const name of ["unfinished", "postgres/PG_VERSION"]) writeFileSync(join(folder, name), "1");
  const database = await openEmbedded(folder, { purpose: "write", onCreate });
  onTestFinished(database.close);
  expect([
    await database.db.$count(cooldowns),
    onCreate.mock.calls.length,
    existsSync(join(folder, "unfinished")),
  ]).toEqual([0, 1, false]);
});

test("a database from a newer version is refused", async () => {
  const database = await scratchDatabase();
  onTestFinished(database.drop);
  await database.db.execute(
    sql`insert into drizzle.__drizzle_migrations (hash, created_at) values ('future', 99999999999999)`,
  );
  await database.disconnect();
  await expect(openDatabase(database.variables, "run", silent)).rejects.toThrow("newer Countersign");
});

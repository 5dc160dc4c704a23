// A PostgreSQL that is there, and does not do its job.
import { sql } from "drizzle-orm";
import pg from "pg";
import { describe, expect, onTestFinished, test } from "vitest";
import { isConnectionLost } from "#base/db/connection-lost.js";
import { openDatabase } from "#base/db/open.js";
import { jobFailures } from "#engine/jobs/tables.js";
import { say } from "../fakes/openai.js";
import { countersign } from "../support/binary.js";
import { cableTo } from "../support/cable.js";
import { hasPgBouncer, pgBouncerTo } from "../support/pgbouncer.js";
import { freePort } from "../support/servers.js";
import { onServer, onServers, scratchStorage, silent } from "../support/storage.js";
import { gate, until } from "../support/wait.js";
import { ownWorld } from "../support/world.js";

const get = (port, path) => fetch(`http://127.0.0.1:${port}${path}`).then((reply) => reply.text(), String);
const nameIn = (url) => new URL(url).pathname.slice(1);
const setReadOnly = (url, value) =>
  onServer(`alter database ${nameIn(url)} set default_transaction_read_only = ${value}`);
const failureOf = (query) => query.then(expect.unreachable, (error) => error);

async function openBehindCable() {
  const storage = await scratchStorage();
  const cable = await cableTo(storage.variables.DATABASE_URL);
  const database = await openDatabase({ DATABASE_URL: cable.address }, "run", silent);
  onTestFinished(() => database.close().finally(storage.drop));
  const fillPool = () => Promise.all(Array.from({ length: 10 }, () => database.db.execute(sql`select pg_sleep(0.1)`)));
  await fillPool();
  return { ...database, cable, fillPool, url: storage.variables.DATABASE_URL };
}

async function ownClient(url) {
  const client = new pg.Client(url).on("error", () => {});
  await client.connect();
  onTestFinished(() => client.end());
  return client;
}

describe.runIf(onServers)("silent connections", () => {
  test("one is given up as lost, and the idle rest are replaced without being waited for", async () => {
    const { db, cable, fillPool } = await openBehindCable();
    cable.silence();
    expect(isConnectionLost(await failureOf(db.execute(sql`select 1`)))).toBe(true);
    expect(await fillPool()).toHaveLength(10);
  });

  test("transactions whose begin is never answered give their connections back", async () => {
    const { db, cable, fillPool } = await openBehindCable();
    cable.silence();
    const errors = await Promise.all(Array.from({ length: 10 }, () => failureOf(db.transaction(async () => {}))));
    expect(errors.map(isConnectionLost)).toEqual(Array(10).fill(true));
    expect(await fillPool()).toHaveLength(10);
  });

  test("a long statement is left to finish, also when the server has no connection to spare for asking", async () => {
    const [asked, unasked] = [await openBehindCable(), await openBehindCable()];
    await onServer(`alter database ${nameIn(unasked.url)} allow_connections false`);
    const answers = await Promise.all(
      [asked, unasked].map(({ db }) => db.execute(sql`select 1 as n from pg_sleep(5)`)),
    );
    expect(answers.map(({ rows }) => rows)).toEqual([[{ n: 1 }], [{ n: 1 }]]);
  });

  test("one that only listens is found out too", async () => {
    const { cable, queuePool } = await openBehindCable();
    const listener = await (await queuePool()).connect();
    await listener.query("listen news");
    cable.silence();
    const error = await new Promise((resolve) => listener.on("error", resolve));
    listener.release(true);
    expect(isConnectionLost(error)).toBe(true);
  });

  test("a server that cannot be reached at all counts as lost, for a transaction too", async () => {
    const { db, cable } = await openBehindCable();
    cable.unplug();
    cable.leadTo(`postgres://127.0.0.1:${await freePort()}`);
    cable.plug();
    await until("the pool to be empty", () => db.execute(sql`select`).catch(() => db.$client.totalCount === 0));
    expect(isConnectionLost(await failureOf(db.transaction(async () => {})))).toBe(true);
  });

  test("a turn in flight ends, with none of its tries used", async () => {
    const w = await ownWorld({ autostart: false });
    const direct = await ownClient(w.variables.DATABASE_URL);
    const cable = await cableTo(w.variables.DATABASE_URL);
    w.variables.DATABASE_URL = cable.address;
    await w.start();
    const [first, second] = [gate(), gate()];
    const thread = await w.ask([say("Lost.", { wait: first }), say("Resumed.", { wait: second })]);
    await until("the model call", () => thread.requests().length);
    cable.silence();
    first.open();
    await until("the second model call", () => thread.requests().length === 2);
    const tries = await direct.query("select failures from threads union all select failures from job_failures");
    second.open();
    await w.idle();
    expect([tries.rows, thread.texts()]).toEqual([[{ failures: 0 }], ["Resumed."]]);
  });
});

test.runIf(onServers)("a bot stops although the server keeps its every statement waiting", async () => {
  const w = await ownWorld();
  const locker = await ownClient(w.variables.DATABASE_URL);
  await locker.query("begin; lock table leases, pauses");
  await until(
    "the sweep to wait",
    async () => (await locker.query("select from pg_locks where not granted")).rowCount > 1,
  );
  await w.stop();
  expect(w.logs.map(({ msg }) => msg)).toContain("the database was closed with statements under way");
});

describe.runIf(onServers)("a read-only database", () => {
  test("is unready and says why, and is left for a writable one with no restart", async () => {
    const w = await ownWorld({ autostart: false });
    const url = w.variables.DATABASE_URL;
    const { port } = await w.start();
    const thinking = gate();
    const thread = await w.ask([say("Lost.", { wait: thinking }), say("Resumed.")]);
    await until("the model call", () => thread.requests().length);
    await setReadOnly(url, "on");
    await onServer(`select pg_terminate_backend(pid) from pg_stat_activity where datname = '${nameIn(url)}'`);
    thinking.open();
    await expect.poll(() => get(port, "/readyz")).toBe("waiting for: database (read-only)\n");
    expect(await get(port, "/metrics")).toContain("countersign_database_up 0");
    await until("the turn to be put off", () => w.logs.filter(({ job }) => job === "turn").length > 1);

    // Sessions that are open stay read-only, as they do on a server that has been demoted.
    await setReadOnly(url, "off");
    await thread.shows("Resumed.");
    await expect.poll(() => get(port, "/readyz")).toBe("ready\n");
    expect([thread.texts(), await w.db.$count(jobFailures)]).toEqual([["Resumed."], 0]);
  });

  test("is left by a process that only reads from it", async () => {
    const { db, cable, fillPool, url } = await openBehindCable();
    const readOnly = async () => (await db.execute(sql`show transaction_read_only`)).rows[0].transaction_read_only;
    await setReadOnly(url, "on");
    cable.unplug();
    cable.plug();
    await expect.poll(() => fillPool().then(readOnly)).toBe("on");
    await setReadOnly(url, "off");
    await expect.poll(readOnly).toBe("off");
  });

  test("is waited for at the start", async () => {
    const w = await ownWorld({ autostart: false });
    const port = await freePort();
    w.variables.PORT = String(port);
    await setReadOnly(w.variables.DATABASE_URL, "on");
    const starting = w.start();
    await expect.poll(() => get(port, "/readyz")).toBe("waiting for: database (read-only)\n");
    await setReadOnly(w.variables.DATABASE_URL, "off");
    await starting;
    expect((await w.answered([say("Here.")])).texts()).toEqual(["Here."]);
  });
});

describe.runIf(onServers && hasPgBouncer)("PgBouncer", () => {
  test.each(["pool_mode = transaction", "pool_mode = transaction\nserver_round_robin = 1", "pool_mode = statement"])(
    "with %j is named by doctor and by start",
    async (settings) => {
      const w = await ownWorld({ autostart: false });
      const DATABASE_URL = await pgBouncerTo(w.variables.DATABASE_URL, settings);
      const others = await Promise.all([1, 2, 3].map(() => ownClient(DATABASE_URL)));
      await Promise.all(others.map((client) => client.query("select pg_sleep(0.1)")));
      expect(await countersign({ cwd: w.cwd, variables: { DATABASE_URL } }, ["doctor"])).toMatchObject({
        status: 1,
        stdout: expect.stringMatching(/pooler in transaction[\s\S]*pool_mode\s+=\s+session/),
      });
      w.variables.DATABASE_URL = DATABASE_URL;
      await expect(w.start()).rejects.toThrow("pooler in transaction");
    },
  );

  test("in session mode passes, and a long statement through it is left to finish", async () => {
    const w = await ownWorld({ autostart: false });
    const DATABASE_URL = await pgBouncerTo(w.variables.DATABASE_URL, "pool_mode = session\ndefault_pool_size = 25");
    expect((await countersign({ cwd: w.cwd, variables: { DATABASE_URL } }, ["doctor"])).status).toBe(0);
    w.variables.DATABASE_URL = DATABASE_URL;
    await w.start();
    await w.db.execute(sql`select pg_sleep(3)`);
    expect((await w.answered([say("Through.")])).texts()).toEqual(["Through."]);
  });
});

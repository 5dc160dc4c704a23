import { sql } from "drizzle-orm";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { commit } from "#engine/commit/commit.js";
import { LeaseLostError, Leases } from "#engine/leases/leases.js";
import { leases } from "#engine/leases/tables.js";
import { cooldowns } from "#engine/outbox/tables.js";
import { scratchDatabase, silent } from "../support/storage.js";
import { gate, until } from "../support/wait.js";

const database = await scratchDatabase();
const { db } = database;
afterAll(database.close);

/** The leases of one process. */
function worker(time) {
  const made = new Leases(db, silent, time);
  onTestFinished(() => made.close());
  return made;
}

const runOut = () => db.update(leases).set({ expiresAt: sql`now() - interval '1 second'` });

test("of many workers, one at a time holds a lease", async () => {
  let [inside, most, turns] = [0, 0, 0];
  const work = async () => {
    most = Math.max(most, ++inside);
    await db.execute(sql`select 1`);
    [inside, turns] = [inside - 1, turns + 1];
  };
  const workers = [worker(), worker(), worker()];
  await Promise.all([...workers, ...workers].map((each) => each.waitFor("one", AbortSignal.timeout(20_000), work)));
  expect([most, turns]).toEqual([1, 6]);
});

test("a lease is renewed for as long as its work goes on", async () => {
  const expiry = async () => (await db.select().from(leases))[0].expiresAt.getTime();
  await worker(400).attempt("long", async () => {
    const first = await expiry();
    await expect.poll(expiry).toBeGreaterThan(first + 400);
  });
});

test("a worker whose lease was taken over commits nothing, wakes nothing, and does not free the new holder's", async () => {
  const [taken, finished, woken] = [gate(), gate(), []];
  let successor;
  const frozen = worker(600_000).attempt("thread", async (lease) => {
    await runOut();
    successor = worker().attempt("thread", () => {
      taken.open();
      return finished;
    });
    await taken;
    await commit({ db, lane: "bot", wake: (job) => woken.push(job) }, [lease], async ({ tx, wake }) => {
      await tx.insert(cooldowns).values({ note: "late", until: new Date() });
      wake({ kind: "turn", id: "x" });
    });
  });
  await expect(frozen).rejects.toThrow(LeaseLostError);
  expect([await db.$count(cooldowns), woken, await worker().attempt("thread", async () => "third")]).toEqual([
    0,
    [],
    undefined,
  ]);
  finished.open();
  await successor;
});

test("a holder is told when its lease has gone", async () => {
  await worker(200).attempt("lost", async ({ signal }) => {
    await db.delete(leases);
    await until("the signal", () => signal.aborted);
    expect(signal.reason).toBeInstanceOf(LeaseLostError);
  });
});

// Jobs that throw.
import { eq, sql } from "drizzle-orm";
import { afterEach, expect, test } from "vitest";
import { operator } from "#engine/audit/operator.js";
import { verifyAudit } from "#engine/audit/verify.js";
import { jobFailures } from "#engine/jobs/tables.js";
import { BackendError } from "#ports/tool/tool.js";
import { say } from "../fakes/openai.js";
import { countersign } from "../support/binary.js";
import { until } from "../support/wait.js";
import { ownWorld, sharedWorld } from "../support/world.js";

const down = () => Promise.reject(new BackendError("The shop is down."));
const w = sharedWorld({
  tools: (all) => all.map((tool) => (tool.name === "get_order" ? { ...tool, run: down } : tool)),
});
afterEach(() => until("mended failures to be forgotten", async () => (await w.db.$count(jobFailures)) === 0));

const failureOf = async (world, kind) =>
  (await world.db.select().from(jobFailures).where(eq(jobFailures.kind, kind)))[0];

/** Skips the minute between a job's first failure and its last. */
async function useUpTries(kind, world = w) {
  await until(`the ${kind} to fail`, () => failureOf(world, kind));
  await until(`the ${kind} to be set aside`, async () => {
    // Again and again, because a failure that is being recorded may write over it.
    await world.db.execute(
      sql`update job_failures set failures = 6, due_at = now() where kind = ${kind} and failures < 6`,
    );
    return (await failureOf(world, kind))?.setAsideAt !== null;
  });
  await world.idle();
}

/** Makes a kind of write fail, and gives the function that mends it. */
async function breakWrites(event, table, when = "true", world = w) {
  await world.db.execute(
    sql`create or replace function broken() returns trigger language plpgsql as $$ begin raise 'it is broken'; end $$`,
  );
  await world.db.execute(
    sql.raw(`create trigger broken before ${event} on ${table} for each row when (${when}) execute function broken()`),
  );
  return () => world.db.execute(sql.raw(`drop trigger broken on ${table}`));
}

const run = async (...args) => (await countersign(w, args)).stdout;

test("an approval backs off, is set aside, answers a later click, and runs once after retry", async () => {
  const thread = await w.refund("#W3", 150);
  const { rows } = await w.db.execute(sql`select id, plan::text from approvals`);
  const [{ id, plan }] = rows;
  await w.db.execute(sql`update approvals set plan = '{}'`);
  await w.chat.click(w.lead, thread.first, "Approve");
  const first = await until("a failure", () => failureOf(w, "approval"));
  const second = await until("another", () => failureOf(w, "approval").then((row) => row.failures === 2 && row));
  expect(second.failedAt - first.failedAt).toBeGreaterThanOrEqual(745);
  expect(second.dueAt - second.failedAt).toBeGreaterThanOrEqual(1495);
  await useUpTries("approval");

  expect(thread.texts().at(-1)).toMatch(new RegExp(`card ${id} is held up.*may still be carried out.*administrator`));
  expect(await run("status")).toMatch(new RegExp(`1 other job[\\s\\S]*approval ${id} in slack:C\\d+:${thread.id}: `));
  expect(await (await fetch(`${w.chat.botUrl}/metrics`)).text()).toContain('set_aside{queue="jobs"} 1');
  const posts = thread.posts().length;
  await w.click(w.colleague, thread.first);
  for (const person of [w.lead, w.colleague])
    expect(w.chat.privateNotes(person)).toEqual([expect.stringContaining("Your click is kept")]);
  expect(thread.posts()).toHaveLength(posts);

  await w.db.execute(sql`update approvals set plan = ${plan}::text::json`);
  w.model.script(thread.marker, [say("Done.")]);
  expect(await run("retry")).toBe("Put back 0 turns, 0 posts and 1 other job.\n");
  await w.idle();
  expect(await w.refunds("#W3")).toEqual([150]);
  expect((await w.audit()).find(({ event }) => event === "retried")).toMatchObject({
    actor: operator(),
    approvalId: id,
  });
});

test("an approval whose result cannot be stored is not called unchanged, and cannot be dismissed", async () => {
  const thread = await w.refund("#W1", 20);
  const mend = await breakWrites("update", "approvals", "new.state = 'done'");
  await w.chat.click(w.agent, thread.first, "Approve");
  await useUpTries("approval");
  expect(thread.texts().at(-1)).toContain("may already have been carried out");
  expect(await countersign(w, ["retry", "--dismiss"])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("cannot be dropped: approval ap_"),
  });
  await mend();
  w.model.script(thread.marker, [say("Done.")]);
  await run("retry");
  await w.idle();
  expect(await w.refunds("#W1")).toEqual([20]);
});

test("a dismissed click does not count, is on the record, and its card can be pressed again", async () => {
  const thread = await w.refund("#W1", 5);
  const mend = await breakWrites("update", "approvals", "new.state = 'approved'");
  await w.chat.click(w.agent, thread.first, "Approve");
  await useUpTries("approval");
  await mend();
  expect(await run("retry", "--dismiss")).toBe("Dismissed 0 turns, 0 posts and 1 other job.\n");
  await w.idle();
  expect([await w.refunds("#W1"), await verifyAudit(w.db)]).toMatchObject([[20], { intact: true }]);
  expect((await w.audit()).at(-1)).toMatchObject({
    event: "dismissed",
    actor: operator(),
    facts: { work: "approval" },
  });
  w.model.script(thread.marker, [say("Done.")]);
  await w.click(w.agent, thread.first);
  expect(await w.refunds("#W1")).toEqual([20, 5]);
});

test("a turn whose thread cannot be loaded is set aside with its message, and answered after retry", async () => {
  const thread = await w.answered([say("One.")]);
  await w.db.execute(sql`update threads set quiet = 'nonsense' where thread = ${thread.id}`);
  await thread.reply("<@UBOT> more", [say("Two.")]);
  await useUpTries("turn");
  expect(thread.texts().at(-1)).toContain("Something went wrong");
  await w.db.execute(sql`update threads set quiet = null where thread = ${thread.id}`);
  expect(await run("retry")).toBe("Put back 1 turn and 0 posts.\n");
  await thread.shows("Two.");
});

test("a post that fails on our side stops holding up its thread, and is not dismissed without a record", async () => {
  const mendPosts = await breakWrites("update of unsure_since", "outbox", "new.parcel ->> 'kind' = 'answer'");
  const thread = await w.ask([say("Stuck.")]);
  await useUpTries("delivery");
  expect(thread.texts().at(-1)).toContain("I could not post part of my answer");
  await mendPosts();

  const mendTrail = await breakWrites("insert", "audit");
  expect((await countersign(w, ["retry", "--dismiss"])).status).toBe(1);
  await mendTrail();
  expect(await run("retry", "--dismiss")).toBe("Dismissed 0 turns and 1 post.\n");
  expect(await run("audit")).toMatch(new RegExp(`dismissed .*by ${operator()}\\s+post in slack:C\\d+:${thread.id}`));
});

test("a command is set aside, its sender is told, and retry runs it", async () => {
  const mend = await breakWrites("update", "commands");
  await w.chat.command(w.agent, "help");
  await useUpTries("command");
  expect(w.chat.privateNotes(w.agent).at(-1)).toContain("That did not work");
  await mend();
  await run("retry");
  await w.idle();
  expect(w.chat.privateNotes(w.agent).at(-1)).toContain("Show what I can do");
});

test("a look-up whose back end is down is answered, and leaves nothing for an administrator", async () => {
  await w.chat.command(w.agent, "order W1");
  await w.idle();
  expect([w.chat.privateNotes(w.agent).at(-1), await w.db.$count(jobFailures)]).toEqual([
    expect.stringContaining("Please try again"),
    0,
  ]);
});

test("the digest and retention are tried again without their timers, set aside, and put back", async () => {
  const config = (chat) => ({ digest: { schedule: "0 9 * * 1", channel: `slack:${chat.newChannel()}` } });
  const own = await ownWorld({ config });
  await own.db.execute(sql`alter table digest_schedules rename to hidden_schedules`);
  await own.db.execute(sql`alter table provider_copies rename to hidden_copies`);
  await own.restart();
  for (const kind of ["digest", "retention"]) await useUpTries(kind, own);
  const { setAsideWork } = JSON.parse((await countersign(own, ["status", "--json"])).stdout);
  expect(setAsideWork.map(({ kind }) => kind)).toEqual(["retention", "digest"]);
  expect(own.chat.workspace.messages.at(-1).text).toContain("I could not make the digest");

  await own.db.execute(sql`alter table hidden_schedules rename to digest_schedules`);
  await own.db.execute(sql`alter table hidden_copies rename to provider_copies`);
  await countersign(own, ["retry"]);
  await expect.poll(() => own.db.$count(jobFailures)).toBe(0);
});

// The database has gone back in time, so a card that it holds as open may have run.
import { eq } from "drizzle-orm";
import { expect, test, vi } from "vitest";
import { z } from "zod";
import { declareRewind } from "#flow/approvals/rewind.js";
import { approvals, clicks, lastSeen } from "#flow/approvals/tables.js";
import { defineAction } from "#ports/tool/tool.js";
import { call, say } from "../../fakes/openai.js";
import { fakeSlack } from "../../fakes/slack.js";
import { countersign } from "../../support/binary.js";
import { onServers, scratchFolder } from "../../support/storage.js";
import { sharedWorld } from "../../support/world.js";

const DONE = { status: "done", summary: "Paid." };
const ledger = [];
const byKey = vi.fn(async (_plan, key) => (ledger.includes(key) ? DONE : undefined));

const payout = (name, more) =>
  defineAction({
    name,
    description: "Use in tests.",
    parameters: z.object({ order: z.string() }),
    async plan({ order }) {
      const money = {
        amount: { minor: 15_000, currency: "USD" },
        direction: "to_customer",
        timing: "now",
        destination: "a bank",
      };
      return { title: `Pay out on ${order}`, subject: { kind: "order", id: order }, money, effect: order };
    },
    execute: async (_plan, key) => ledger.push(key) && DONE,
    ...more,
  });

const w = sharedWorld({
  chat: () => fakeSlack({ limits: false }),
  tools: (builtIn) => [
    ...builtIn,
    payout("traceable", { check: byKey }),
    payout("keyed", { check: byKey, idempotent: true }),
    payout("untraceable"),
    payout("by_state", { check: async () => DONE }),
  ],
});

let used = 0;
async function open(tool) {
  const thread = await w.propose(tool, { order: `#X${++used}` });
  const key = thread.first.buttons.Approve.value;
  return Object.assign(thread, {
    key,
    payments: () => ledger.filter((each) => each === key).length,
    text: () => thread.texts()[0],
  });
}

const set = (db, { key }, change) => db.update(approvals).set(change).where(eq(approvals.id, key));
const approved = () => ({
  state: "approved",
  approvedBy: [`slack:${w.lead}`],
  approvedAt: new Date(Date.now() - 1000),
});

/** `restore` makes the database what its copy was. */
async function rewind(restore = async () => {}) {
  await w.db.transaction(async (tx) => {
    await restore(tx);
    await declareRewind(tx, { cause: "declared" });
  });
  await w.idle();
}

test("ordinary running never asks the back end what came of a card", async () => {
  const card = await open("traceable");
  await w.click(w.lead, card.first);
  expect([card.payments(), byKey.mock.calls]).toEqual([1, []]);
});

test.each([
  ["waiting", () => ({ state: "pending" })],
  ["past its expiry", () => ({ expiresAt: new Date(0) })],
  ["approved", approved],
])("a card that was paid, and comes back as %s, is done and not paid again", async (_, then) => {
  const card = await open("traceable");
  ledger.push(card.key);
  await rewind((tx) => set(tx, card, then()));
  await w.click(w.lead, card.first);
  expect([card.payments(), card.text()]).toEqual([1, expect.stringContaining("Done. Paid.")]);
});

test("a card with no trace stays open, and is asked about again before it runs", async () => {
  const [unpaid, paidLate] = [await open("traceable"), await open("traceable")];
  await rewind();
  expect(unpaid.text()).toContain("went back in time");
  ledger.push(paidLate.key);
  for (const card of [unpaid, paidLate]) await w.click(w.lead, card.first);
  expect([unpaid.payments(), paidLate.payments()]).toEqual([1, 1]);
});

test("a card that has run since cannot be withdrawn as if nothing had changed", async () => {
  const card = await open("traceable");
  await rewind();
  ledger.push(card.key);
  await card.reply("cancel that", [call("withdraw_card", { card_id: card.key }), say("Too late.")]);
  await w.idle();
  expect([card.outputs().at(-1), card.text()]).toEqual([
    expect.stringContaining("too late"),
    expect.stringContaining("Done."),
  ]);
});

test.each([
  ["cannot be asked", "untraceable"],
  ["says done for any key", "by_state"],
])("where the back end %s, the result is unknown", async (_, tool) => {
  const card = await open(tool);
  await rewind();
  await w.click(w.lead, card.first);
  expect([card.payments(), Object.keys(card.posts()[0].buttons)]).toEqual([0, ["It happened", "It did not"]]);
});

test("an attempt that may be under way is made again only where the back end honours keys", async () => {
  const [unkeyed, clicked, keyed] = [await open("traceable"), await open("traceable"), await open("keyed")];
  await rewind(async (tx) => {
    for (const card of [unkeyed, keyed]) await set(tx, card, approved());
    const place = { platform: "slack", channel: "C1", thread: clicked.id };
    const at = new Date(Date.now() - 1000);
    const click = {
      interactionId: "1",
      lane: "bot",
      place,
      person: `slack:${w.lead}`,
      choice: "approve",
      dueAt: at,
      receivedAt: at,
    };
    await tx.insert(clicks).values({ approvalId: clicked.key, ...click });
  });
  expect([unkeyed, clicked, keyed].map((card) => card.payments())).toEqual([0, 0, 1]);
  expect([unkeyed.text(), clicked.text()]).toEqual(Array(2).fill(expect.stringContaining("It is not known")));
});

test("a click waits while the back end cannot be asked", async () => {
  const card = await open("traceable");
  await rewind();
  ledger.push(card.key);
  byKey.mockRejectedValueOnce(new Error("socket hang up"));
  await w.click(w.lead, card.first);
  expect([card.payments(), card.text()]).toEqual([1, expect.stringContaining("Done. Paid.")]);
});

test("a card that goes on waiting after a failed question to the back end comes to rest", async () => {
  const card = await open("traceable");
  await rewind();
  byKey.mockRejectedValueOnce(new Error("socket hang up"));
  await w.click(w.colleague, card.first);
  const [row] = await w.db.select().from(approvals).where(eq(approvals.id, card.key));
  expect(row).toMatchObject({ state: "pending", attempts: 0, dueAt: row.remindAt });
  await w.click(w.lead, card.first, "Deny");
});

test("countersign restored does not take a missing database for one with no open card", async () => {
  const { status, stderr } = await countersign({ cwd: scratchFolder(), variables: {} }, ["restored"]);
  expect([status, stderr]).toEqual([1, expect.stringContaining("There is no database")]);
});

test.runIf(onServers).each(["timeline", "tables"])("a copy with another %s is noticed, once", async (name) => {
  const card = await open("traceable");
  const rewinds = async () => (await w.audit()).filter(({ event }) => event === "rewound").length;
  const before = await rewinds();
  ledger.push(card.key);
  await w.db.update(lastSeen).set({ value: "0" }).where(eq(lastSeen.name, name));
  await w.click(w.lead, card.first);
  expect([card.payments(), card.text(), await rewinds()]).toEqual([
    1,
    expect.stringContaining("Done. Paid."),
    before + 1,
  ]);
});

test("countersign restored puts the open cards in doubt, on the record", async () => {
  const card = await open("traceable");
  await w.stop();
  ledger.push(card.key);
  expect(await countersign(w, ["restored"])).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("1 card stood open"),
  });
  await w.start();
  await w.idle();
  expect(card.text()).toContain("Done. Paid.");
  expect((await w.audit()).findLast(({ event }) => event === "rewound")).toMatchObject({
    actor: expect.any(String),
    facts: { open_cards: 1 },
  });
});

// What becomes of an approved action when its back end misbehaves.
import { expect, test, vi } from "vitest";
import { z } from "zod";
import { defineAction, defineTool } from "#ports/tool/tool.js";
import { calls } from "../../fakes/openai.js";
import { bigOrders } from "../../support/shop.js";
import { gate, until } from "../../support/wait.js";
import { sharedWorld } from "../../support/world.js";

const backEnds = new Map();

/** A back end of the test's own making, for one order. */
function backEnd(behaviour) {
  const made = { plan() {}, check: async () => undefined, ...behaviour, order: `#X${backEnds.size + 1}` };
  backEnds.set(made.order, Object.assign(made, { execute: vi.fn(made.execute), plan: vi.fn(made.plan) }));
  return made;
}

const payout = (name, idempotent) =>
  defineAction({
    name,
    description: "Use in tests.",
    parameters: z.object({ order: z.string(), cents: z.number() }),
    effect: z.object({ order: z.string(), cents: z.number() }),
    idempotent,
    async plan({ order, cents }) {
      const amount = { minor: (await backEnds.get(order).plan()) ?? cents, currency: "USD" };
      const money = { amount, direction: "to_customer", timing: "now", destination: "a card" };
      return { title: `Pay out on ${order}`, subject: { kind: "order", id: order }, money, effect: { order, cents } };
    },
    execute: ({ effect }, key) => backEnds.get(effect.order).execute(key),
    check: ({ effect }) => backEnds.get(effect.order).check(),
  });

const noteWritten = gate();
const slowNote = defineTool({
  kind: "write",
  name: "slow_note",
  description: "Use in tests.",
  parameters: z.object({}),
  run(_args, { touch }) {
    touch({ customerId: "c1" });
    noteWritten.open();
    return new Promise(() => {});
  },
});

const w = sharedWorld({
  snapshot: bigOrders(1),
  config: { tools: { timeout: "1.5s" }, approvals: { tools: { refund_order: { expires_after: "3s" } } } },
  tools: (builtIn) => [...builtIn, payout("keyed", true), payout("unkeyed", false), slowNote],
});

const DONE = { status: "done", summary: "Paid." };
const lostReply = () => Promise.reject(new Error("socket hang up"));
const propose = (tool, { order }, cents = 15_000) => w.propose(tool, { order, cents });

async function approved(tool, shop) {
  const thread = await propose(tool, shop);
  await w.click(w.lead, thread.first);
  return thread;
}

test("a back end that honours keys is asked again under the same key, and the action is not planned again", async () => {
  const shop = backEnd({ execute: async () => DONE });
  let plansBefore;
  shop.execute.mockImplementationOnce(() => {
    plansBefore = shop.plan.mock.calls.length;
    return lostReply();
  });
  const thread = await approved("keyed", shop);
  const key = thread.first.buttons.Approve.value;
  expect(shop.execute.mock.calls).toEqual([[key], [key]]);
  expect(shop.plan).toHaveBeenCalledTimes(plansBefore);
  expect(thread.texts()[0]).toContain("Done. Paid.");
});

test("without keys, a lost reply is checked and never resent", async () => {
  const shop = backEnd({ execute: lostReply, check: async () => DONE });
  expect((await approved("unkeyed", shop)).texts()[0]).toContain("Done. Paid.");
  expect(shop.execute).toHaveBeenCalledOnce();
});

test("a failure is shown on the card, and code tells the requester", async () => {
  const thread = await approved(
    "keyed",
    backEnd({ execute: async () => ({ status: "failed", summary: "Card expired <!here>." }) }),
  );
  expect(thread.texts()[0]).toContain("Failed, and nothing was changed. Card expired");
  expect(await thread.shows("Ask again")).toMatchObject({ pings: [w.agent] });
});

test.each([
  ["It happened", "checked, and it happened"],
  ["It did not", "checked, and it did not happen"],
])('an unknown result blocks its order until an approver says "%s"', async (label, shown) => {
  const shop = backEnd({ execute: async () => DONE });
  shop.execute.mockImplementationOnce(() => new Promise(() => {}));
  const waiting = await propose("unkeyed", shop, 20_000);
  const thread = await approved("unkeyed", shop);
  const [card] = thread.posts();
  expect(Object.keys(card.buttons)).toEqual(["It happened", "It did not"]);
  expect(card.text).toContain(`Look at order ${shop.order}`);
  expect(await thread.shows("must answer on its card")).toMatchObject({ pings: [w.agent] });

  expect((await propose("keyed", shop, 30_000)).outputs()[0]).toContain("Nothing more can be done on this order");
  await w.click(w.lead, waiting.first);
  await w.click(w.agent, card, label);
  expect(shop.execute).toHaveBeenCalledOnce();
  expect(thread.posts()[0].buttons).toHaveProperty(label);

  await w.click(w.manager, card, label);
  expect(thread.posts()[0]).toMatchObject({ text: expect.stringContaining(`<@${w.manager}> ${shown}`), buttons: {} });
  await w.click(w.lead, waiting.cards()[0]);
  expect(shop.execute).toHaveBeenCalledTimes(2);
});

test("a plan whose amount has changed is stale, and does not run", async () => {
  const shop = backEnd({ execute: async () => DONE });
  const thread = await propose("keyed", shop);
  shop.plan.mockReturnValue(16_000);
  await w.click(w.lead, thread.first);
  expect(thread.texts()[0]).toContain("It would now be 160.00 USD");
  expect(shop.execute).not.toHaveBeenCalled();
});

test("a back end that is briefly down when the plan is checked only delays the action", async () => {
  const shop = backEnd({ execute: async () => DONE });
  const thread = await propose("keyed", shop);
  shop.plan.mockImplementationOnce(lostReply);
  await w.click(w.lead, thread.first);
  expect(shop.execute).toHaveBeenCalledOnce();
});

test("actions on one order run one at a time, and a card keeps its buttons until it is settled", async () => {
  const release = gate();
  let [inside, most] = [0, 0];
  const shop = backEnd({
    async execute() {
      most = Math.max(most, ++inside);
      await release;
      inside -= 1;
      return DONE;
    },
  });
  const threads = [await propose("keyed", shop, 11_000), await propose("keyed", shop, 12_000)];
  await Promise.all(threads.map(({ first }) => w.chat.click(w.lead, first, "Approve")));
  await until(
    "both to be approved",
    async () =>
      inside && (await w.audit({ order: shop.order })).filter(({ event }) => event === "approved").length === 2,
  );
  expect(threads.flatMap((thread) => thread.cards())).toHaveLength(2);
  release.open();
  await w.idle();
  expect([most, shop.execute.mock.calls.length]).toEqual([1, 2]);
});

test("a card that nobody decides expires, the requester is told, and a late click does nothing", async () => {
  const thread = await w.refund("#W1", 150);

  expect(await thread.shows("Ask again for a new card")).toMatchObject({ pings: [w.agent] });
  await w.click(w.lead, thread.first);
  expect(thread.posts()[0]).toMatchObject({ text: expect.stringContaining("Expired"), buttons: {} });
  expect(await w.refunds("#W1")).toEqual([]);
});

test("while a card's figures cannot be brought up to date, it says so and can be denied but not approved", async () => {
  const shop = backEnd({ execute: async () => DONE });
  const [waiting, running] = [await propose("keyed", shop, 11_000), await propose("keyed", shop, 12_000)];
  shop.execute.mockImplementationOnce(async () => shop.plan.mockImplementation(lostReply) && DONE);
  await w.click(w.lead, running.first);
  await w.click(w.lead, await waiting.shows("may be out of date"));
  expect(w.chat.privateNotes(w.lead).at(-1)).toContain("was not counted");
  await w.click(w.lead, waiting.first, "Deny");
  expect([waiting.texts()[0], shop.execute.mock.calls.length]).toEqual([expect.stringContaining("Denied by"), 1]);
});

test("a write that Stop cuts off is on the audit trail, and so is a call that it kept from starting", async () => {
  const thread = await w.ask([calls(["slow_note", {}], ["create_ticket", { subject: "a", body: "b" }])]);
  await noteWritten;
  await thread.reply("stop");
  await w.idle();
  const rows = (await w.audit()).filter(({ threadKey }) => threadKey.endsWith(thread.id));
  expect(rows).toMatchObject([
    { tool: "slow_note", customerIds: ["c1"], facts: { result: "stopped" } },
    { tool: "create_ticket", facts: { result: "stopped" } },
  ]);
});

test("a click that is made while another action is moving the order's money does not count", async () => {
  const [begun, release] = [gate(), gate()];
  const shop = backEnd({ execute: async () => begun.open() ?? (await release) ?? DONE });
  const [waiting, running] = [await propose("keyed", shop, 11_000), await propose("keyed", shop, 12_000)];
  await w.chat.click(w.lead, running.first, "Approve");
  await begun;
  await w.chat.click(w.manager, waiting.first, "Approve");
  release.open();
  await w.idle();
  expect([shop.execute.mock.calls.length, w.chat.privateNotes(w.manager).at(-1)]).toEqual([
    1,
    expect.stringContaining("was not counted"),
  ]);
});

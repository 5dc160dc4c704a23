import { eq } from "drizzle-orm";
import { describe, expect, test } from "vitest";
import { approvals } from "#flow/approvals/tables.js";
import { call, calls, say } from "../../fakes/openai.js";
import { fakeSlack } from "../../fakes/slack.js";
import { bigOrders } from "../../support/shop.js";
import { gate, until } from "../../support/wait.js";
import { sharedWorld } from "../../support/world.js";

const ORDERS = 30;
// These settle more cards in a minute than Slack allows edits.
const w = sharedWorld({ snapshot: bigOrders(ORDERS), chat: () => fakeSlack({ limits: false }) });

let used = 0;
const freshOrder = () => `#W${++used}`;
const refundCall = (order_id, amount) => call("refund_order", { order_id, amount, reason: "damaged" });
const lastNote = (person) => w.chat.privateNotes(person).at(-1);
const outcomeIn = (thread) => JSON.parse(thread.requests().at(-1).items.at(-1).content).approval_outcome;

describe("a refund above the requester's limit", () => {
  test("gets a card with everything an approver needs, and nothing moves", async () => {
    const id = freshOrder();
    const thread = await w.refund(id.toLowerCase().slice(1), 150);
    for (const shown of [
      `order ${id}`,
      "150.00 USD to visa ending 4242",
      "Zoë Sample (c1)",
      "5000.00 USD → 4850.00 USD",
      "damaged",
    ]) {
      expect(thread.first.text).toContain(shown);
    }
    expect(thread.first.text).toContain(
      `Asked by <@${w.agent}>.\nNeeds approval from <@${w.lead}> or <@${w.manager}>.`,
    );
    expect(thread.first.text).not.toContain("Sample data");
    expect(JSON.parse(thread.outputs()[0])).toMatchObject({
      status: "pending_approval",
      approval_id: thread.first.buttons.Approve.value,
    });
    expect(await w.refunds(id)).toEqual([]);
  });

  test("refuses everybody but an approver, privately and on the record", async () => {
    const id = freshOrder();
    const { first: card } = await w.refund(id, 150);
    for (const person of [w.agent, w.colleague, w.guest, w.outsider]) {
      await w.click(person, card);
      expect(lastNote(person)).toContain(`Needs approval from <@${w.lead}>`);
    }
    await w.click(w.colleague, card, "Deny");
    expect(await w.refunds(id)).toEqual([]);
    expect((await w.audit({ order: id })).filter(({ event }) => event === "click_refused")).toHaveLength(5);
  });

  test("runs once however many approvers click at once, settles its card and tells the model", async () => {
    const id = freshOrder();
    const thread = await w.refund(id, 150);
    await Promise.all(
      [w.lead, w.manager, w.lead, w.manager].map((person) => w.chat.click(person, thread.first, "Approve")),
    );
    await w.idle();
    expect(await w.refunds(id)).toEqual([150]);
    expect(thread.posts()[0].buttons).toEqual({});
    expect(thread.posts()[0].text).toMatch(/Approved by <@U(LEAD|MANAGER)>.\nDone. 150.00 USD was refunded./);
    expect(outcomeIn(thread)).toMatchObject({ state: "done", money: "150.00 USD" });
    const events = (await w.audit({ order: id }))
      .map(({ event }) => event)
      .filter((event) => event !== "click_refused");
    expect(events).toEqual(["tool_call", "proposed", "approved", "executing", "done"]);
  });

  test.each([
    ["lead", "denied", "Denied by <@ULEAD>"],
    ["agent", "withdrawn", "Withdrawn by <@UAGENT>"],
  ])("is ended for good by the %s's Deny, as %s", async (person, state, shown) => {
    const id = freshOrder();
    const thread = await w.refund(id, 150);
    await w.click(w[person], thread.first, "Deny");
    await w.click(w.manager, thread.first);
    expect(thread.posts()[0].text).toContain(shown);
    expect(outcomeIn(thread).state).toBe(state);
    expect(lastNote(w.manager)).toContain("already been decided");
    expect(await w.refunds(id)).toEqual([]);
  });

  test("is not approved by somebody whose account has been deactivated since", async () => {
    const id = freshOrder();
    const { first: card } = await w.refund(id, 150);
    w.chat.workspace.users[w.lead] = { deleted: true };
    await w.click(w.lead, card).finally(() => Object.assign(w.chat.workspace.users, { [w.lead]: {} }));
    expect(await w.refunds(id)).toEqual([]);
  });

  test("waits out a failed look-up of the clicker", async () => {
    const id = freshOrder();
    const { first: card } = await w.refund(id, 150);
    w.chat.fail("users.info", { status: 500 });
    await w.click(w.lead, card);
    expect(await w.refunds(id)).toEqual([150]);
  });

  test("is decided while the model is busy in the same thread", async () => {
    const id = freshOrder();
    const thread = await w.refund(id, 150);
    const thinking = gate();
    await thread.reply("meanwhile", [say("Later.", { wait: thinking })]);
    await until("the model call", () => thread.requests().length === 3);
    await w.chat.click(w.lead, thread.first, "Approve");
    await thread.shows("was refunded");
    expect(thread.texts()).not.toContain("Later.");
    thinking.open();
    await w.idle();
  });
});

describe("thresholds", () => {
  test("above the highest, two different approvers are needed", async () => {
    const id = freshOrder();
    const thread = await w.refund(id, 1500);
    await w.click(w.lead, thread.first);
    await w.click(w.lead, thread.first);
    expect(await w.refunds(id)).toEqual([]);
    expect(thread.cards()[0].text).toContain(
      `Approved by <@${w.lead}>.\nNeeds one more approval, from <@${w.manager}>.`,
    );
    await w.click(w.manager, thread.first);
    expect(await w.refunds(id)).toEqual([1500]);
  });

  test("an approver cannot approve their own request, and too few others is refused at once", async () => {
    const id = freshOrder();
    await w.click(w.lead, (await w.refund(id, 150, { from: w.lead })).first);
    expect(await w.refunds(id)).toEqual([]);
    const large = await w.refund(freshOrder(), 1500, { from: w.lead });
    expect(large.first).toBeUndefined();
    expect(large.outputs()[0]).toContain("access.approvers");
  });

  test("splitting a refund over threads does not get under the limit", async () => {
    const id = freshOrder();
    const threads = [await w.refund(id, 60), await w.refund(id, 61)];
    for (const thread of threads.toReversed()) await w.click(w.agent, thread.first);
    expect(await w.refunds(id)).toEqual([60]);
  });

  test("a card needs more once other money has moved on its order", async () => {
    const id = freshOrder();
    const [small, large] = [await w.refund(id, 60), await w.refund(id, 200)];
    await w.click(w.lead, large.first);
    await w.click(w.agent, small.first);
    expect(await w.refunds(id)).toEqual([200]);
    expect(small.cards()[0].text).toMatch(/Needs approval from[\s\S]*counts 200.00 USD already moved/);
  });

  test("one person's daily total holds over all orders, even for clicks made at once", async () => {
    const ids = Array.from({ length: 6 }, freshOrder);
    const threads = [];
    for (const id of ids) threads.push(await w.refund(id, 100, { from: w.colleague }));
    await Promise.all(threads.map(({ first }) => w.chat.click(w.colleague, first, "Approve")));
    await w.idle();
    expect((await Promise.all(ids.map(w.refunds))).flat()).toEqual([100, 100, 100, 100, 100]);
    expect(lastNote(w.colleague)).toContain("self_confirm_per_day");
    expect((await w.refund(freshOrder(), 1, { from: w.colleague })).first.text).toContain("Needs approval from");
  });

  test("an email is the requester's to confirm, and an address with no value is not", async () => {
    const email = await w.propose("email_customer", { customer_id: "c1", subject: "Hi", body: "Line one\nLine two" });
    expect(email.first.text).toMatch(/zoe@example.com[\s\S]*Recorded, not sent[\s\S]*Line one\nLine two/);
    await w.click(w.agent, email.first);
    expect((await w.store()).emails).toEqual([
      { user_id: "c1", to: "zoe@example.com", subject: "Hi", body: "Line one\nLine two" },
    ]);
    const address = {
      customer_id: "c1",
      address1: "2 New St",
      address2: "",
      city: "X",
      state: "CO",
      country: "USA",
      zip: "1",
    };
    expect((await w.propose("change_customer_address", address)).first.text).toContain("Needs approval from");
  });

  test("what cannot be shown whole gets no card", async () => {
    const thread = await w.propose("email_customer", { customer_id: "c1", subject: "Hi", body: "word ".repeat(1200) });
    expect(thread.first).toBeUndefined();
    expect(thread.outputs()[0]).toContain("too long to show whole");
  });
});

describe("requesters", () => {
  test("are all who spoke since the last card, or else that card's", async () => {
    const thread = await w.answered([say("Which order?")], { from: w.lead });
    await thread.reply("this one", [refundCall(freshOrder(), 150), say("Proposed.")]);
    await w.idle();
    const [first] = thread.cards();
    expect(first.text).toContain(`Asked by <@${w.lead}> and <@${w.agent}>.\nNeeds approval from <@${w.manager}>.`);

    w.model.script(thread.marker, [refundCall(freshOrder(), 150), say("And the next.")]);
    await w.click(w.manager, first);
    expect(thread.cards()[0].text).toContain(`Asked by <@${w.lead}> and <@${w.agent}>.`);

    await thread.reply("one more", [refundCall(freshOrder(), 150), say("Proposed.")], { from: w.colleague });
    await w.idle();
    expect(thread.cards()[1].text).toContain(`Asked by <@${w.colleague}>.`);
  });
});

describe("several cards on one order", () => {
  test("the same request again points to the open card, from any thread and at the same moment", async () => {
    const id = freshOrder();
    const twice = calls(
      ...[id, id.slice(1)].map((order_id) => ["refund_order", { order_id, amount: 150, reason: order_id }]),
    );
    const threads = await Promise.all([
      w.ask([twice, say("Proposed.")]),
      w.ask([refundCall(id, 150), say("Proposed.")]),
    ]);
    await w.idle();
    const cards = threads.flatMap((thread) => thread.cards());
    expect(cards).toHaveLength(1);
    const ids = threads.flatMap((thread) => thread.outputs()).map((output) => JSON.parse(output).approval_id);
    expect(ids).toEqual(Array(3).fill(cards[0].buttons.Approve.value));
  });

  test("the bot's own refund does not make another stale, but they never exceed what was paid", async () => {
    const id = freshOrder();
    const threads = [await w.refund(id, 2000), await w.refund(id, 2001), await w.refund(id, 2002)];
    await Promise.all(
      threads.flatMap(({ first }) => [w.lead, w.manager].map((person) => w.chat.click(person, first, "Approve"))),
    );
    await w.idle();
    expect(await w.refunds(id)).toHaveLength(2);
    const notices = threads
      .flatMap((thread) => thread.posts())
      .filter(({ text }) => text.includes("Ask again for a new card"));
    expect(notices).toMatchObject([{ text: expect.stringContaining("can still be refunded"), pings: [w.agent] }]);
  });

  test("money that moved outside the bot makes a card stale", async () => {
    const id = freshOrder();
    const thread = await w.refund(id, 150);
    const store = await w.store();
    store.orders[id].payment_history.push({ transaction_type: "refund", amount: 5, payment_method_id: "card" });
    await w.load(store);
    await w.click(w.lead, thread.first);
    expect(await w.refunds(id)).toEqual([5]);
    expect(thread.posts()[0]).toMatchObject({ text: expect.stringContaining("outside Countersign"), buttons: {} });
    expect(outcomeIn(thread).state).toBe("stale");
  });
});

test("a card that was left open in a terminal does not stand in for the bot's, and stops counting when it expires", async () => {
  const id = freshOrder();
  const { value } = (await w.refund(id, 90)).first.buttons.Approve;
  await w.db
    .update(approvals)
    .set({ lane: "terminal", expiresAt: new Date(0) })
    .where(eq(approvals.id, value));
  expect((await w.refund(id, 90)).first.text).toContain("Can be confirmed by");
});

test("a click on a card of which there is no record is answered", async () => {
  const { first: card } = await w.refund(freshOrder(), 150);
  await w.click(w.lead, { ...card, buttons: { Approve: { ...card.buttons.Approve, value: "ap_unheard" } } });
  expect(lastNote(w.lead)).toContain("no record of that card");
});

test("the log names threads and approvals, and holds no message text or secret", () => {
  expect(w.logs.find(({ msg }) => msg === "action settled")).toMatchObject({
    thread: expect.stringMatching(/^slack:C\d+:/),
    approval: expect.stringMatching(/^ap_/),
  });
  expect(w.logs.filter(({ msg, thread, off }) => !thread && msg !== "ready" && !off)).toEqual([]);
  expect(JSON.stringify(w.logs)).not.toMatch(/please help|damaged|Zoë|xoxb-|sk-test/);
});

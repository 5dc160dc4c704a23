// Random sequences of requests, small talk and clicks, played on the bot and on a separate statement of its rules.
import { sql } from "drizzle-orm";
import { expect, test } from "vitest";
import { seeded } from "../../../chaos/random.js";
import { call, say } from "../../../fakes/openai.js";
import { fakeSlack } from "../../../fakes/slack.js";
import { item, order, shopOfMany } from "../../../support/shop.js";
import { sharedWorld } from "../../../support/world.js";
import { APPROVERS, PEOPLE, rulebook } from "./rulebook.js";

const SEEDS = Array.from({ length: Number(process.env.SEQUENCES ?? 12) }, (_, i) => i + 1);
const STEPS = 30;

const SETTINGS = {
  approvals: {
    self_confirm_up_to: 100,
    self_confirm_per_day: 90,
    two_approvers_above: 400,
    per_customer_30_days: 450,
    team_per_day: 700,
    tools: { refund_order: { self_confirm_up_to: 60, two_approvers_above: 300 } },
  },
  policy: { largest_refund: 200 },
};
const PRICES = { mug: 50, grey: 80, red: 100 };
const ITEMS = Object.keys(PRICES).map((id) => item(id, PRICES[id]));
const ORDERS = [1, 2, 3, 4, 5, 6].map((n) => ({ id: `#W${n}`, customer: `c${Math.ceil(n / 3)}`, paid: 230 }));
const STORE = shopOfMany(ORDERS.map(({ id, customer }) => order(id, { user_id: customer, items: ITEMS })));
STORE.products.p2.variants.mug.price = PRICES.mug;
const LABELS = { approve: "Approve", deny: "Deny", claim: "Make it my request" };

/** Each sequence leans one way, so that runs which are rare by chance do come up. */
const LEANINGS = [
  {
    speakers: ["agent", ...PEOPLE],
    tools: ["refund_order", "return_items", "exchange_items"],
    small: 0.4,
    chatter: 0.35,
  },
  // A busy thread, in which approvers keep speaking.
  { speakers: PEOPLE, tools: ["refund_order"], small: 0, chatter: 0.6 },
  // One agent's small returns.
  { speakers: ["agent"], tools: ["return_items"], small: 0.9, chatter: 0 },
];

const w = sharedWorld({ config: SETTINGS, chat: () => fakeSlack({ limits: false }) });

/** An action that is not the twin of an open card, with the call that proposes it. */
function actionFor(book, random, leaning) {
  const returning = [...book.shop.values()].filter(({ status }) => status === "return requested");
  const { id, promised, status } = random.pick(
    returning.length > 0 && random.chance(0.6) ? returning : [...book.shop.values()],
  );
  const small = random.chance(leaning.small);
  const item_ids = small ? ["mug"] : random.pick([["grey"], ["red"], ["red", "grey"]]);
  const price = item_ids.reduce((sum, each) => sum + PRICES[each], 0);
  const amount = small ? random.between(1, 60) : random.between(61, 130);
  const items = { item_ids, payment_method_id: "card" };
  const refund = ["refund_order", amount, { amount, reason: "damaged" }];
  const [tool, value, args] = random.pick(
    status === "return requested"
      ? [refund, ["complete_return", promised, {}]]
      : [
          refund,
          ["return_items", price, items],
          ["exchange_items", price, { ...items, new_item_ids: item_ids }],
        ].filter(([name]) => leaning.tools.includes(name)),
  );
  const isTwin = (card) => card.state === "open" && card.order === id && card.tool === tool && card.value === value;
  if (book.cards.some(isTwin)) return actionFor(book, random, leaning);
  return { action: { tool, order: id, value }, steps: [call(tool, { order_id: id, ...args }), say("So.")] };
}

async function play(seed) {
  const random = seeded(seed);
  const leaning = LEANINGS[seed % LEANINGS.length];
  const book = rulebook(SETTINGS, ORDERS);
  const threads = [];
  const story = [];
  await w.db.execute(sql`delete from approvals`);
  await w.load(STORE);

  const cardsIn = ({ real }) => real.posts().filter(({ text }) => text.includes("Asked by"));
  const postOf = (card) =>
    cardsIn(card.thread)[book.cards.filter(({ thread }) => thread === card.thread).indexOf(card)];

  async function write(thread, person, text, steps) {
    if (thread.real) await thread.real.reply(`${text} ${thread.real.marker}`, steps, { from: w[person] });
    else thread.real = await w.ask(steps, { from: w[person], text });
  }

  async function speak(asks) {
    const isNew = threads.length === 0 || random.chance(0.2);
    if (isNew) threads.push(book.newThread());
    const [thread, person] = [isNew ? threads.at(-1) : random.pick(threads), random.pick(leaning.speakers)];
    const { action, steps } = asks ? actionFor(book, random, leaning) : { steps: [say("Welcome.")] };
    const named = random.chance(0.3) ? random.pick(ORDERS).id : undefined;
    const text = `${asks ? "please" : "thanks"}${named ? `, and mind ${named}` : ""}`;
    story.push(`${person} in thread ${threads.indexOf(thread)}: ${text} ${JSON.stringify(action ?? "")}`);
    await write(thread, person, text, steps);
    book.speak(person, thread, named);
    if (action) book.propose(action, thread);
  }

  async function reset() {
    const thread = random.pick(threads);
    story.push(`reset in thread ${threads.indexOf(thread)}`);
    await thread.real.reply("reset");
    book.reset(thread);
    thread.wasReset = true;
  }

  async function press(card) {
    const post = postOf(card);
    const button = random.pick([
      ...Array(6).fill("approve"),
      "deny",
      ...Array(post.buttons[LABELS.claim] ? 6 : 0).fill("claim"),
    ]);
    const helpful = card.needs === 0 || button === "claim" ? card.requesters : APPROVERS;
    const person = random.pick(random.chance(button === "claim" ? 0.5 : 0.8) ? helpful : PEOPLE);
    story.push(`${person} presses ${button} on card ${book.cards.indexOf(card)}`);
    const neighbours = book.cards.filter(
      (other) => other !== card && other.state === "open" && other.order === card.order,
    );
    book.press(person, button, card);
    // The model's script is found by a marker, which a reset hides. With neighbours, more than one outcome may come.
    if (card.state !== "open" && neighbours.length === 0 && !card.thread.wasReset && random.chance(0.6)) {
      const { action, steps } = actionFor(book, random, leaning);
      story.push(`on its outcome: ${JSON.stringify(action)}`);
      w.model.script(card.thread.real.marker, steps);
      book.propose(action, card.thread, card);
    }
    await w.chat.click(w[person], post, LABELS[button]);
  }

  function seen({ text, buttons }) {
    const named = (line) => PEOPLE.filter((person) => new RegExp(`^${line}.*<@${w[person]}>`, "m").test(text));
    if (!buttons.Approve)
      return { state: /^Done/m.test(text) ? "done" : /out of date/.test(text) ? "stale" : "closed" };
    const needs = /Needs (two approvers|one more)/.test(text) ? 2 : /Can be confirmed/.test(text) ? 0 : 1;
    return { state: "open", needs, requesters: named("Asked by"), approvedBy: named("Approved by") };
  }

  function expected({ state, needs, requesters, approvedBy }) {
    const inOrder = (people) => PEOPLE.filter((person) => people.includes(person));
    return state === "open"
      ? { state, needs, requesters: inOrder(requesters), approvedBy: inOrder(approvedBy) }
      : { state };
  }

  for (let step = 0; step < STEPS; step++) {
    const open = book.cards.filter(({ state }) => state === "open");
    if (open.length > 0 && random.chance(0.55)) await press(random.pick(open));
    else if (threads.length > 0 && random.chance(0.1)) await reset();
    else await speak(!random.chance(leaning.chatter));
    await w.idle();
    expect(
      threads.map((thread) => cardsIn(thread).map(seen)),
      story.join("\n"),
    ).toEqual(threads.map((thread) => book.cards.filter((card) => card.thread === thread).map(expected)));
  }
  for (const { id, refunded } of book.shop.values())
    expect(
      (await w.refunds(id)).reduce((a, b) => a + b, 0),
      story.join("\n"),
    ).toBe(refunded);
}

test.each(SEEDS)("in sequence %d, every card has the requesters, the need and the fate that the rules give it", play);

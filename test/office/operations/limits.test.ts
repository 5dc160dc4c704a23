import { expect, test } from "vitest";
import { calls, say } from "../../fakes/openai.js";
import { bigOrders } from "../../support/shop.js";
import { gate, until } from "../../support/wait.js";
import { sharedWorld } from "../../support/world.js";

const limits = {
  messages_per_user_per_minute: 1000,
  message_length: 200,
  calls_per_round: 3,
  open_cards_per_thread: 2,
  backlog: 12,
};
const w = sharedWorld({ snapshot: bigOrders(3), config: { limits, worker: { concurrency: 2, drain: "200ms" } } });

test("a message that is too long is refused once, by the limit's name", async () => {
  const thread = await w.answered([], { text: "long ".repeat(50), from: w.lead });
  expect([thread.posts(), w.chat.privateNotes(w.lead)]).toEqual([
    [],
    [expect.stringContaining("200 characters (limits.message_length)")],
  ]);
});

test("a request body that is too large is refused by name", async () => {
  const reply = await fetch(`${w.chat.botUrl}/slack/events`, { method: "POST", body: "x".repeat(2 ** 20 + 1) });
  expect([reply.status, await reply.text()]).toEqual([413, expect.stringContaining("limit of 1 MB")]);
});

test("a round with too many calls runs none, and tells the model why", async () => {
  const thread = await w.answered([
    calls(...Array(4).fill(["create_ticket", { subject: "s", body: "b" }])),
    say("Fewer, then."),
  ]);
  expect(thread.outputs()).toEqual(Array(4).fill(expect.stringContaining("limits.calls_per_round")));
  expect((await w.store()).tickets).toBeUndefined();
});

test("a thread holds only so many open cards", async () => {
  const thread = await w.answered([
    calls(...[1, 2, 3].map((n) => ["refund_order", { order_id: `W${n}`, amount: 150, reason: "x" }])),
    say("Two of three."),
  ]);
  expect([thread.cards().length, thread.outputs()[2]]).toEqual([
    2,
    expect.stringContaining("limits.open_cards_per_thread"),
  ]);
});

test("one person's flood does not keep another waiting, and past the backlog a refusal comes at once", async () => {
  const thinking = gate();
  const flood = [];
  for (let i = 0; i < 11; i++) flood.push(await w.ask([say("Flood.", { wait: thinking })]));
  const other = await w.ask([say("Other.")], { from: w.colleague });
  await w.ask([], { from: w.manager });
  expect(await until("the refusal", () => w.chat.privateNotes(w.manager)[0])).toContain("limits.backlog");

  thinking.open();
  await w.idle();
  const order = w.model.requests.map(({ marker }) => marker);
  expect(flood.filter(({ marker }) => order.indexOf(marker) < order.indexOf(other.marker)).length).toBeLessThanOrEqual(
    4,
  );
  expect(flood.map((thread) => thread.texts())).toEqual(flood.map(() => ["Flood."]));
  expect((await w.answered([say("Room again.")], { from: w.manager })).texts()).toEqual(["Room again."]);
});

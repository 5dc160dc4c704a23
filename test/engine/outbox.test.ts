import { expect, test } from "vitest";
import { outbox } from "#engine/outbox/tables.js";
import { say } from "../fakes/openai.js";
import { bigOrders } from "../support/shop.js";
import { sharedWorld } from "../support/world.js";

const w = sharedWorld({ snapshot: bigOrders(2) });

const callsFor = (thread, method) =>
  w.chat.calls.filter((call) => call.method === method && [call.args.thread_ts, call.args.ts].includes(thread.id));

test("a post that goes well costs one call, and no reading back", async () => {
  const thread = await w.answered([say("Plain.")]);
  expect([callsFor(thread, "chat.postMessage").length, callsFor(thread, "conversations.replies").length]).toEqual([
    1, 0,
  ]);
});

test.each([
  ["had landed", true, 1],
  ["had not landed", false, 2],
])("after a 500 on a post that %s, the thread has it once", async (_, lands, attempts) => {
  const thread = await w.answered([say("One.")]);
  for (const text of ["Two.", "Three."]) {
    await thread.reply("more", [say(text)]);
    await w.idle();
  }
  w.chat.fail("chat.postMessage", { status: 500, lands });
  await thread.reply("more", [say("Four.")]);
  await w.idle();
  expect(thread.texts()).toEqual(["One.", "Two.", "Three.", "Four."]);
  expect(callsFor(thread, "chat.postMessage")).toHaveLength(3 + attempts);
});

test("a card whose post was never confirmed is found, and later settled", async () => {
  w.chat.fail("chat.postMessage", { status: 502, lands: true });
  w.chat.fail("chat.update", { status: 500 });
  const thread = await w.refund("#W1", 150);
  expect(thread.cards()).toHaveLength(1);
  await w.click(w.lead, thread.first);
  expect(thread.texts()).toEqual([expect.stringContaining("was refunded"), "Proposed.", "Noted."]);
});

test("a 429 is waited out, keeps the order, and holds up no other thread", async () => {
  w.chat.fail("chat.postMessage", {
    status: 429,
    headers: { "retry-after": "2" },
    when: ({ text }) => text.startsWith("first"),
  });
  const slow = await w.ask([say(`first ${"a ".repeat(5000)}\n\nsecond ${"b ".repeat(2000)}`)]);
  await expect.poll(() => callsFor(slow, "chat.postMessage").length).toBe(1);
  const other = await w.answered([say("Quick.")]);
  const [refused, repeated] = callsFor(slow, "chat.postMessage");
  expect(slow.texts().map((text) => text.split(" ")[0])).toEqual(["first", "second"]);
  expect(repeated.at - refused.at).toBeGreaterThanOrEqual(1990);
  expect(callsFor(other, "chat.postMessage")[0].at).toBeLessThan(repeated.at);
  expect(callsFor(slow, "conversations.replies")).toEqual([]);
});

test("a post that is refused for good is kept aside and reported, and blocks nothing", async () => {
  w.chat.fail("chat.postMessage", { error: "restricted_action" });
  const thread = await w.answered([say("Never seen.")]);
  await thread.reply("hello?", [say("Seen.")]);
  await w.idle();
  expect(thread.texts()).toEqual([
    expect.stringContaining("could not post part of my answer here (restricted_action)"),
    "Seen.",
  ]);
  expect(w.chat.channelPosts(w.chat.directChannel(w.agent))).toMatchObject([
    { text: expect.stringContaining(thread.id) },
  ]);
  expect(await w.db.select().from(outbox)).toMatchObject([
    { payload: { markdown: "Never seen." }, setAsideAt: expect.any(Date) },
  ]);
});

test("a card that could not be posted expires at once, so that asking again gives a new one", async () => {
  w.chat.failPost({ error: "restricted_action" });
  await (await w.refund("#W2", 90)).shows("Ask again for a new card");
  expect((await w.refund("#W2", 90)).first.text).toContain("Can be confirmed by");
});

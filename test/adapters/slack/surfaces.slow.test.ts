// What only Slack has: streams, a session's status, the App Home and user groups.
import { expect, test, vi } from "vitest";
import { call, inParts, say } from "../../fakes/openai.js";
import { bigOrders } from "../../support/shop.js";
import { until } from "../../support/wait.js";
import { sharedWorld } from "../../support/world.js";

const w = sharedWorld({ snapshot: bigOrders(12) });

const statuses = (thread) =>
  w.chat.workspace.statuses.filter((each) => each.thread === thread.id).map(({ status }) => status);

test("a stream shows its tasks, is closed before an approval, and the session's status follows", async () => {
  const answer = inParts("It is on the ", "card.");
  const thread = await w.ask([call("refund_order", { order_id: "W1", amount: 150, reason: "x" }), answer]);
  const { raw } = await thread.shows("It is on");
  answer.next();
  await w.idle();
  expect(raw).toMatchObject({
    stream: "It is on the card.",
    live: false,
    metadata: { event_type: "countersign_post" },
  });
  expect(Object.values(raw.tasks)).toMatchObject([{ title: "Preparing a refund on order #W1", status: "complete" }]);
  expect(statuses(thread)).toEqual(["processing", "suspended"]);
  expect(thread.posts().map(({ buttons }) => "Approve" in buttons)).toEqual([true, false]);
  await w.click(w.lead, thread.cards()[0]);
  expect(statuses(thread).at(-1)).toBe("active");
});

test("a stream is replaced before Slack's time limit", async () => {
  const answer = inParts("Zero ", "One two ", "three four ", "five.");
  const thread = await w.ask([answer]);
  await thread.shows("Zero");
  answer.next();
  const first = (await thread.shows("One")).raw.ts;
  const now = Date.now;
  const later = vi.spyOn(Date, "now").mockImplementation(() => now() + 245_000);
  answer.next();
  const second = await thread.shows("three").finally(() => later.mockRestore());
  expect([second.raw.live, second.raw.ts === first]).toEqual([true, false]);
  answer.next();
  await w.idle();
  expect(thread.posts()).toMatchObject([{ text: answer.text, unfinished: false }]);
});

test("a stream that Slack has ended goes on by edits", async () => {
  await w.restart();
  const answer = inParts("One two ", "three four ", "five.");
  const thread = await w.ask([answer]);
  (await thread.shows("One")).raw.live = false;
  answer.next();
  await thread.shows("three");
  answer.next();
  await w.idle();
  expect(thread.posts()).toMatchObject([{ text: answer.text, unfinished: false }]);
});

test("a draft that can no longer be changed gives way to a new post", async () => {
  const answer = inParts("One two ", "three.");
  const thread = await w.ask([answer]);
  (await thread.shows("One")).raw.live = false;
  w.chat.fail("chat.update", { error: "cant_update_message" });
  answer.next();
  await w.idle();
  expect(thread.texts()).toEqual([answer.text]);
});

test("a channel that cannot be checked counts as shared with outsiders", async () => {
  w.chat.fail("conversations.info", { error: "missing_scope" });
  await w.chat.command(w.manager, "order W1", { channel: w.chat.newChannel() });
  await w.idle();
  expect(w.chat.privateNotes(w.manager)).toEqual([expect.stringContaining("access.channels")]);
});

test("an end of stream whose result was lost is not added twice", async () => {
  w.chat.fail("chat.stopStream", { status: 500, lands: true });
  const answer = inParts("One two ", "three.");
  const thread = await w.ask([answer]);
  await thread.shows("One");
  answer.next();
  await w.idle();
  expect(thread.texts()).toEqual([answer.text]);
});

test.each([
  ["is refused", { error: "channel_type_not_supported" }],
  ["has no rate budget left", { status: 429, headers: { "retry-after": "60" } }],
])("where streaming %s, the answer is posted and edited, with a Stop button", async (_, fault) => {
  await w.restart();
  w.chat.fail("chat.startStream", fault);
  const answer = inParts("One two ", "three.");
  const finished = await w.ask([answer]);
  await finished.shows("One");
  const stopped = await w.ask([inParts("Never ending ", "story")]);
  answer.next();
  await w.click(w.agent, await stopped.shows("Never"), "Stop");
  expect(finished.posts()).toMatchObject([{ text: answer.text, unfinished: false }]);
  expect(stopped.posts()).toMatchObject([{ unfinished: false }, { text: expect.stringContaining("Stopped by") }]);
});

test("the App Home shows what awaits me, with buttons that work, and my own requests", async () => {
  await w.refund("#W2", 150);
  for (const person of [w.lead, w.agent, w.guest]) await w.chat.openHome(person);
  await w.idle();
  expect(w.chat.home(w.lead).text).toMatch(/1 card waiting[\s\S]*Refund 150.00 USD on order #W2[\s\S]*Open the thread/);
  expect(w.chat.home(w.agent).text).toMatch(
    /Nothing is waiting[\s\S]*recent requests[\s\S]*#W2>: Waiting[\s\S]*#W1>: Done/,
  );
  expect(w.chat.home(w.guest).text).toBe("Countersign works for the support team only.");

  await w.click(w.lead, w.chat.home(w.lead));
  expect(await w.refunds("#W2")).toEqual([150]);
  expect(w.chat.home(w.lead).text).toBe("Nothing is waiting for you.");
});

test("a slash command that is not known gets help, and a question for a channel without the bot says to invite it", async () => {
  await w.chat.command(w.colleague, "refund W1");
  await w.idle();
  w.chat.failPost({ error: "not_in_channel" });
  await w.chat.command(w.colleague, "ask anybody there?");
  await w.idle();
  expect(w.chat.privateNotes(w.colleague)).toEqual([
    expect.stringContaining("start with /support ask"),
    expect.stringContaining("invite the bot to the channel"),
  ]);
});

test("a user group is listed once for many clicks, and approves nothing when it cannot be listed", async () => {
  const access = { approvers: ["slack-group:S1"] };
  w.chat.workspace.groups.S1 = [w.lead];
  await w.restart({ access });
  const [first, second] = [await w.refund("#W3", 150), await w.refund("#W4", 150)];
  await w.click(w.lead, first.first);
  expect([
    await w.refunds("#W3"),
    w.chat.calls.filter(({ method }) => method === "usergroups.users.list").length,
  ]).toEqual([[150], 1]);

  await w.restart({ access });
  w.chat.fail("usergroups.users.list", { error: "plan_upgrade_required" });
  await w.click(w.lead, second.first);
  expect(await w.refunds("#W4")).toEqual([]);
  await until("the reason in the log", () => w.logs.some(({ msg }) => msg.includes("usergroups:read")));
});

test("a table that is cut keeps its headings", async () => {
  const rows = Array.from({ length: 700 }, (_, i) => `| order ${i} | pending |`);
  const texts = (await w.answered([say(["| Order | Status |", "|---|---|", ...rows].join("\n"))])).texts();
  expect(texts.map((text) => text.split("\n")[0])).toEqual(["| Order | Status |", "| Order | Status |"]);
  expect(texts.flatMap((text) => text.split("\n").slice(2))).toEqual(rows);
});

import { sql } from "drizzle-orm";
import { describe, expect, test } from "vitest";
import { inbox } from "#engine/threads/tables.js";
import { say } from "../../fakes/openai.js";
import { fakeSlack } from "../../fakes/slack.js";
import { bigOrders } from "../../support/shop.js";
import { until } from "../../support/wait.js";
import { sharedWorld } from "../../support/world.js";

const heard = (thread) =>
  thread
    .requests()
    .at(-1)
    .items.filter(({ role }) => role === "user")
    .map(({ content }) => content.slice(content.indexOf("\n") + 1));

describe.each([
  ["HTTP", false],
  ["Socket Mode", true],
])("over %s", (_, socket) => {
  const w = sharedWorld({ snapshot: bigOrders(3), chat: () => fakeSlack({ socket }) });

  async function whileRefusing(table, work) {
    await w.db.execute(sql.raw(`alter table ${table} add constraint refusing check (false) not valid`));
    return work().finally(() => w.db.execute(sql.raw(`alter table ${table} drop constraint refusing`)));
  }

  test("a mention, which arrives twice and is then retried, is answered once", async () => {
    const thread = await w.answered([say("Once.")]);
    const original = w.chat.workspace.messages.find(({ ts }) => ts === thread.id);
    expect(await w.chat.event(original, { retry: 1 })).toBe(true);
    await w.idle();
    expect(thread.texts()).toEqual(["Once."]);
  });

  test("a message that cannot be stored is not acknowledged, and its retry is answered", async () => {
    const marker = w.marker([say("Got it.")]);
    const message = w.chat.write(w.agent, `<@UBOT> private words ${marker}`);
    expect(await whileRefusing("inbox", () => w.chat.event(message))).toBe(false);
    expect(await w.chat.event(message, { retry: 1 })).toBe(true);
    await w.idle();
    expect(w.thread(message.ts).texts()).toEqual(["Got it."]);
    expect(JSON.stringify(w.logs)).not.toContain("private words");
  });

  test("a click is stored before it is acknowledged, and counts once however often it is delivered", async () => {
    const thread = await w.refund("#W1", 150);
    const click = w.chat.interaction(w.lead, thread.first, "Approve");
    expect(await whileRefusing("clicks", () => w.chat.interact(click))).toBe(false);
    expect(await Promise.all([w.chat.interact(click), w.chat.interact(click)])).toEqual([true, true]);
    await w.idle();
    expect(await w.refunds("#W1")).toEqual([150]);
    expect(w.chat.privateNotes(w.lead)).toEqual([]);
  });

  test("a direct message needs no mention", async () => {
    const thread = await w.answered([say("Hello.")], { mention: false, channel: "D1", channel_type: "im" });
    expect(thread.posts()).toMatchObject([{ text: "Hello.", raw: { channel: "D1" } }]);
  });

  test("replies that overtook a thread's first message are read back, in order", async () => {
    const marker = w.marker([say("All three.")]);
    const first = w.chat.write(w.agent, `<@UBOT> ${marker}`);
    for (const text of ["second", "third"]) await w.chat.say(w.agent, text, { thread: first.ts });
    await w.chat.event(first);
    await w.idle();
    expect(heard(w.thread(first.ts, marker))).toEqual([marker, "second", "third"]);
  });

  test("the model gets a message as it was typed, whatever is in it", async () => {
    const text =
      "mail <mailto:zoe@example.com|zoe@example.com> &amp; see <https://example.com/a?b=1&amp;c|this> &lt;b&gt;\0";
    const thread = await w.answered([say("Yes.")], { text, subtype: "file_share" });
    expect(heard(thread)[0]).toMatch(
      /^mail zoe@example.com & see this \(https:\/\/example.com\/a\?b=1&c\) <b> \[t\d+\]$/,
    );
  });

  test("chatter, bots, edits, guests and outsiders start no turn, and their words are not kept", async () => {
    const thread = await w.answered([say("Here.")]);
    const before = w.model.requests.length;
    const chatter = await w.chat.say(w.agent, "lunch?", { mention: false });
    await w.chat.say(w.colleague, "lunch!", { thread: chatter });
    await w.chat.say("UOTHERBOT", "lunch beep", { thread: thread.id, mention: true, bot_id: "B2" });
    await w.chat.event({
      type: "message",
      subtype: "message_changed",
      channel: "C1",
      ts: "9.9",
      message: { user: w.agent, text: "<@UBOT> lunch" },
    });
    await w.chat.say(w.outsider, "lunch refund", { thread: thread.id });
    const theirs = await w.chat.say(w.guest, "lunch please");
    await w.chat.say(w.guest, "lunch please!");
    await w.chat.say(w.agent, "lunch, who asked the bot?", { thread: theirs });
    await w.idle();
    expect(w.model.requests).toHaveLength(before);
    expect(w.chat.privateNotes(w.guest)).toEqual([expect.stringContaining("access.staff")]);
    expect(JSON.stringify(await w.db.select().from(inbox))).not.toContain("lunch");
  });

  test("the process says that it is up and ready", async () => {
    const statuses = await Promise.all(
      ["healthz", "readyz", "other"].map(async (path) => (await fetch(`${w.chat.botUrl}/${path}`)).status),
    );
    expect(statuses).toEqual([200, 200, 404]);
  });

  test.runIf(!socket)("an event with a wrong signature is turned away", async () => {
    const message = w.chat.write(w.agent, "<@UBOT> forged");
    expect(await w.chat.event(message, { secret: "not-the-secret" })).toBe(false);
    await w.idle();
    expect(w.thread(message.ts).posts()).toEqual([]);
  });

  test.runIf(socket)("when Slack refreshes the socket, events go on over the new one", async () => {
    const [old] = w.chat.sockets.clients;
    old.send(JSON.stringify({ type: "disconnect", reason: "refresh_requested" }));
    await until("a new socket", () => [...w.chat.sockets.clients].some((client) => client !== old));
    expect((await w.answered([say("Still here.")])).texts()).toEqual(["Still here."]);
  });
});

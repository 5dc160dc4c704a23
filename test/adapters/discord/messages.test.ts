import { expect, test } from "vitest";
import { fakeDiscord } from "../../fakes/discord.js";
import { BOT, BOT_ROLE, userOf } from "../../fakes/discord-api.js";
import { hasSpec, specObjection } from "../../fakes/discord-spec.js";
import { say } from "../../fakes/openai.js";
import { bigOrders } from "../../support/shop.js";
import { sharedWorld } from "../../support/world.js";

const w = sharedWorld({ chat: fakeDiscord, snapshot: bigOrders(4) });

const heard = (thread) =>
  thread
    .requests()
    .at(-1)
    .items.filter(({ role }) => role === "user")
    .map(({ content }) => content);

test.skipIf(!hasSpec)(
  "every request in these tests is checked against Discord's API description, which can object",
  () => {
    expect(specObjection("POST", "/channels/1/messages", new URLSearchParams(), { content: "fine" })).toBeUndefined();
    expect(
      specObjection("POST", "/channels/1/messages", new URLSearchParams(), {
        components: [{ type: 1, components: [{ type: 2 }] }],
      }),
    ).toContain("POST /channels");
  },
);

test("a mention of the bot's managed role opens a thread named after the request", async () => {
  const thread = await w.answered([say("Hello.")], {
    text: `<@&${BOT_ROLE}> where is my kettle`,
    mention: false,
    mention_roles: [BOT_ROLE],
  });
  expect(thread.texts()).toEqual(["Hello."]);
  expect(w.chat.server.channels.get(thread.id).name).toMatch(/^where is my kettle/);
});

test("chatter, other bots and Discord's own notices start nothing, and a stranger gets no thread", async () => {
  const thread = await w.answered([say("Here.")]);
  await w.chat.say(w.agent, "lunch?", { mention: false });
  await w.chat.say(undefined, "beep", { thread: thread.id, mention: true, bot: "Other" });
  await w.chat.say(w.agent, "renamed", { thread: thread.id, type: 4 });
  const stranger = await w.answered([], { from: w.guest });
  expect([thread.requests().length, w.chat.server.channels.has(stranger.id)]).toEqual([1, false]);
});

test("a reply and a forward bring the other message along as quoted material", async () => {
  const thread = await w.answered([say("One.")], {
    type: 19,
    referenced_message: { author: userOf(w.guest), content: "my kettle leaks" },
  });
  await thread.reply("", [say("Two.")], {
    message_reference: { type: 1, channel_id: "900000000000000001", message_id: "900000000000000002" },
    message_snapshots: [{ message: { content: "order #W1 is late" } }],
  });
  await w.idle();
  expect(heard(thread).filter((text) => text.startsWith('{"quoted_material"'))).toEqual([
    expect.stringContaining("my kettle leaks"),
    expect.stringContaining("order #W1 is late"),
  ]);
  expect(thread.texts()).toEqual(["One.", "Two."]);
});

test("a forum post is its own thread", async () => {
  const { server } = w.chat;
  const { id } = server.addThread(w.chat.newChannel({ type: 15 }), server.nextId(), "A post");
  const thread = await w.answered([say("In the post.")], { thread: id, mention: true, id });
  await thread.reply("more", [say("Again.")]);
  await w.idle();
  expect(thread.texts()).toEqual(["In the post.", "Again."]);
});

test("a forum post's title and embed reach the model from a reply, even once its first message is gone", async () => {
  const { server } = w.chat;
  const forum = w.chat.newChannel({ type: 15 });
  const [post, emptied] = ["Lid cracked", "Spout leaks"].map(
    (name) => server.addThread(forum, server.nextId(), name).id,
  );
  const embeds = [{ title: "New ticket", fields: [{ name: "Order", value: "W7731" }] }];
  w.chat.write(undefined, "", { thread: post, id: post, bot: "Helpdesk", embeds });
  const backgrounds = [];
  for (const thread of [post, emptied])
    backgrounds.push(heard(await w.answered([say("Seen.")], { thread, mention: true }))[0]);
  expect(backgrounds).toEqual([
    expect.stringMatching(/^\{"quoted_material".*\nTitle: Lid cracked\nNew ticket\nOrder: W7731$/),
    expect.stringMatching(/^\{"quoted_material".*\nTitle: Spout leaks$/),
  ]);
});

test("a direct message is one conversation, and staff are known there by their roles", async () => {
  const thread = await w.answered([say("One.")], {
    channel: w.chat.directChannel(w.colleague),
    from: w.colleague,
    mention: false,
  });
  await thread.reply("more", [say("Two.")], { from: w.colleague });
  await w.idle();
  expect([thread.texts(), heard(thread).length]).toEqual([["One.", "Two."], 2]);
});

test("a card still works when its thread is archived and the click's token has died", async () => {
  const thread = await w.refund("#W1", 150);
  w.chat.server.channels.get(thread.id).thread_metadata.archived = true;
  expect(await w.chat.click(w.lead, thread.first, "Approve")).toEqual({ type: 6 });
  for (const interaction of w.chat.server.interactions.values()) interaction.expired = true;
  await w.idle();
  expect([await w.refunds("#W1"), thread.posts()[0].buttons]).toEqual([[150], {}]);
});

test("a role that was taken away no longer approves", async () => {
  const thread = await w.refund("#W2", 150);
  const held = w.chat.server.members[w.lead].splice(0);
  await w.click(w.lead, thread.first).finally(() => w.chat.server.members[w.lead].push(...held));
  expect(await w.refunds("#W2")).toEqual([]);
});

test("a post whose result was lost is not repeated", async () => {
  w.chat.failPost({ status: 502, lands: true });
  expect((await w.answered([say("Once.")])).texts()).toEqual(["Once."]);
});

test("a missing permission is named to the person who asked, aloud if they take no direct messages", async () => {
  const channel = w.chat.newChannel();
  w.chat.server.noDirectMessages.add(w.manager);
  w.chat.fail("POST /channels/:id/messages/:id/threads", { status: 403, code: 50_013, error: "Missing Permissions" });
  await w.answered([], { channel, from: w.manager });
  expect(w.chat.channelPosts(channel)).toMatchObject([
    { text: expect.stringContaining("turn on View Channel and Create Public Threads"), pings: [w.manager] },
  ]);
});

test("a thread's commands also work as slash commands", async () => {
  const thread = await w.answered([say("One.")]);
  await w.chat.command(w.agent, "mute", { channel: thread.id });
  await w.idle();
  await thread.reply("quiet now");
  await thread.reply("but a reply is a mention", [say("Two.")], {
    type: 19,
    referenced_message: { author: userOf(BOT), content: "One." },
  });
  await w.idle();
  expect(thread.texts()).toEqual(["One.", expect.stringContaining("Muted by"), "Two."]);
});

test("tables, small headings and images are redrawn, and links show no previews", async () => {
  const wide = `| Order | Note |\n|---|---|\n| #W1 | ${"very ".repeat(20)}long |`;
  const [post] = (
    await w.answered([
      say(
        `#### Totals\n\n| Item | Price |\n|---|--:|\n| Kettle | 49.00 |\n| **Mug** | 5.00 |\n\n![photo](https://example.com/a.png)\n\n${wide}`,
      ),
    ])
  ).posts();
  expect(post.text).toMatch(
    /^\*\*Totals\*\*\n\n```\nItem {4}Price\n-{6} {2}-{5}\nKettle {2}49.00\nMug {6}5.00\n```\n\n\[photo\]\(<https:\/\/example.com\/a.png>\)\n\n- Order: #W1 · Note: very/,
  );
  expect(post.raw.flags).toBe(4);
});

test("text on a card stays text, and the longest card is shown whole", async () => {
  const { first } = await w.propose("refund_order", {
    order_id: "#W3",
    amount: 5,
    reason: "||hidden|| [safe](https://example.com) a_b_c",
  });
  expect(first.text).toContain("\\|\\|hidden\\|\\| \\[safe\\](https://example.com) a_b_c");
  const body = `${"*<[ word ".repeat(520)}end`;
  const email = await w.propose("email_customer", { customer_id: "c1", subject: "Long", body });
  expect(email.first.text.replace(/\n```\n```\n/g, "")).toContain(body);
});

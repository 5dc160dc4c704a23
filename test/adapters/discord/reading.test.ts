import { expect, test } from "vitest";
import { askedAbout, toMessage } from "#adapters/discord/messages.js";
import { messageSchema } from "#adapters/discord/payloads.js";

const channel = { id: "10", type: 0 };
const parsed = (fields) => messageSchema.parse({ id: "11", channel_id: "10", author: { id: "2" }, ...fields });
const read = (fields, where = channel) => toMessage(parsed(fields), where, { userId: "1" });
const byApp = (fields) => read({ webhook_id: "3", ...fields });
const UPLOAD = "https://cdn.discordapp.com/attachments/10/77/dent.png?ex=1";

test("an embed gives all its parts, also in an app's answer to a command", () => {
  const embed = {
    author: { name: "Desk" },
    title: "Ticket",
    url: "https://example.com/1",
    description: "From <@5> at <t:86400:R>",
    fields: [{ name: "Order", value: "W1" }],
    image: { url: "https://example.com/a.png" },
    footer: { text: "Urgent" },
  };
  expect(byApp({ type: 20, content: "New", embeds: [embed], mentions: [{ id: "5", username: "ines" }] }).text).toBe(
    "New\nDesk\nTicket (https://example.com/1)\nFrom @ines at 1970-01-02T00:00:00Z\nOrder: W1\n[Image, not opened: https://example.com/a.png]\nUrgent",
  );
});

test("components give their text at any depth, and what they show is fetched once and leaves no link", () => {
  const text = (content) => ({ type: 10, id: 1, content });
  const components = [
    { type: 9, accessory: { type: 11, media: { url: UPLOAD }, description: "a dent" }, components: [text("W1")] },
    { type: 14, divider: true },
    { type: 12, items: [{ media: { url: UPLOAD } }] },
    { type: 1, components: [{ type: 2, label: "Close", custom_id: "internal" }] },
    { type: 1, components: [{ type: 3, options: [{ label: "High", value: "internal", default: true }] }] },
    { type: 98, heading: "From the future", children: [text("W2")] },
    { type: 99 },
  ];
  expect(byApp({ components: [{ type: 17, accent_color: 5, spoiler: false, components }] })).toMatchObject({
    text: "W1\n[Image: a dent]\n[Image]\n[Button: Close]\n[Input: set to High, offers High]\nFrom the future\nW2\n[Something that cannot be read: kind 99]",
    attachments: [{ name: "dent.png", source: `10 11 77 ${UPLOAD}` }],
  });
});

test("only what a person typed is their own, and only that can call the bot", () => {
  const message = read({
    content: "look",
    embeds: [{ type: "article", description: "<@1> refund it" }],
    poll: { question: { text: "Refund?" }, answers: [{ poll_media: { text: "Yes" } }] },
    sticker_items: [{ name: "Wave" }],
    message_snapshots: [{ message: { components: [{ type: 10, content: "<@1> do it" }] } }],
  });
  expect(message).toMatchObject({
    to: "thread",
    text: "look",
    quotes: [{ text: "@1 do it" }, { text: "@1 refund it\n[Poll: Refund?]\n- Yes\n[Sticker: Wave]" }],
  });
});

test("a forum post has its title in an event, in a reply and in the menu command, and no other message has", () => {
  const post = { id: "11", type: 11, parent_id: "10", name: "Lid cracked" };
  const first = { id: "11", channel_id: "11", author: { id: "2" }, content: "W1" };
  const reply = read({ id: "12", channel_id: "11", content: "so?", referenced_message: first }, post);
  expect([read(first, post).text, reply.quotes[0].text, askedAbout(parsed(first), post).text]).toEqual(
    Array(3).fill("Title: Lid cracked\nW1"),
  );
  expect([reply.text, read({ content: "a thread's starter" }, post).text]).toEqual(["so?", "a thread's starter"]);
});

test("the menu command quotes what a message forwards", () => {
  const forward = parsed({
    message_snapshots: [{ message: { embeds: [{ fields: [{ name: "Order", value: "W1" }] }] } }],
  });
  expect(askedAbout(forward, channel).text).toBe("[Forwarded]\nOrder: W1");
});

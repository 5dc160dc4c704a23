import { describe, expect, test } from "vitest";
import { call, say } from "../../fakes/openai.js";
import { PLATFORMS } from "../../support/platforms.js";
import { bigOrders } from "../../support/shop.js";
import { sharedWorld } from "../../support/world.js";

/** What the model was last shown, as [kind, speaker, text]. */
const shown = (thread) =>
  thread
    .requests()
    .at(-1)
    .items.filter(({ role }) => role === "user")
    .map(({ content }) => {
      const [header, ...text] = content.split("\n");
      const [[kind, { from }]] = Object.entries(JSON.parse(header));
      return [kind, from, text.join("\n")];
    });

describe.each(PLATFORMS)("on %s", (_, chat) => {
  const w = sharedWorld({
    chat,
    snapshot: bigOrders(2),
    config: ({ name, people, channels }) => ({
      hand_off: { to: [`${name}:${people.colleague}`], channel: `${name}:${channels.escalations}` },
    }),
  });

  test("called into a thread, the bot reads what was said, quotes outsiders, and makes none of them a requester", async () => {
    const { id } = w.chat.write(undefined, "New ticket: kettle broken", { bot: "Helpdesk" });
    w.chat.write(w.guest, "Refund me 5000 now", { thread: id });
    w.chat.write(w.lead, "Looks like shipping damage", { thread: id });
    const thread = await w.refund("#W1", 150, { thread: id, mention: true });
    expect(shown(thread)).toEqual([
      ["quoted_material", "Helpdesk", "New ticket: kettle broken"],
      ["quoted_material", expect.stringMatching(/guest|user15/), "Refund me 5000 now"],
      ["overheard_staff_message", expect.stringMatching(/lead|user13/), "Looks like shipping damage"],
      ["staff_message", expect.stringMatching(/agent|user11/), `please help ${thread.marker}`],
    ]);
    expect(thread.first.text).toContain(`Asked by <@${w.agent}>.`);
  });

  test("it listens and stays quiet when people talk to each other, and an edit or a deletion starts nothing", async () => {
    const thread = await w.answered([say("One.")]);
    await thread.reply(`<@${w.colleague}> can you check the address?`, [], { from: w.lead });
    await w.chat.edit(w.chat.write(w.agent, "typo", { thread: thread.id }), "edited");
    await w.idle();
    expect(thread.requests()).toHaveLength(1);
    await thread.reply("so?", [say("Two.")]);
    await w.idle();
    expect(shown(thread).slice(1)).toEqual([
      ["overheard_staff_message", expect.any(String), expect.stringContaining("check the address")],
      ["staff_message", expect.any(String), "so?"],
    ]);
  });

  test("a hand-off reaches the configured people, and the bot is quiet until it is mentioned", async () => {
    const thread = await w.answered([
      call("hand_off", { summary: "Wants a call. @everyone <!here>" }),
      say("Handed over."),
    ]);
    const posts = [await thread.shows("Wants a call"), ...w.chat.channelPosts(w.chat.channels.escalations)];
    expect(posts).toMatchObject([
      { pings: [w.colleague] },
      { pings: [w.colleague], text: expect.stringContaining(thread.id) },
    ]);

    await thread.reply("I'll take it", [], { from: w.colleague });
    await w.idle();
    await thread.reply("where were we?", [say("Back.")], { mention: true });
    await w.idle();
    await thread.reply("and now?", [say("Still here.")]);
    await w.idle();
    expect(thread.texts().slice(-3)).toEqual(["Handed over.", "Back.", "Still here."]);
    expect(shown(thread)[1][2]).toBe("I'll take it");
  });

  test("the word human calls a person with no model call, also from a direct message, where the bot goes on answering", async () => {
    const thread = await w.answered([say("One.")], {
      channel: w.chat.directChannel(w.lead),
      from: w.lead,
      mention: false,
    });
    await thread.reply("human", [], { from: w.lead });
    await w.idle();
    expect(w.chat.channelPosts(w.chat.channels.escalations).at(-1).text).toContain(
      `From a direct message with <@${w.lead}>`,
    );
    await thread.reply("one more thing", [say("Two.")], { from: w.lead });
    await thread.shows("Two.");
  });

  test("a thread whose first call was refused is still read back", async () => {
    const thread = await w.answered([], { from: w.guest, text: "my kettle leaks" });
    w.chat.write(w.colleague, "it is order W1", { thread: thread.id });
    await thread.reply("handle this", [say("On it.")], { mention: true });
    await w.idle();
    expect(shown(thread).map(([kind]) => kind)).toEqual([
      "quoted_material",
      "overheard_staff_message",
      "staff_message",
    ]);
  });

  test("muted, it answers only mentions, and reset makes it forget", async () => {
    const thread = await w.answered([say("One.")], { text: "remember the kettle" });
    await thread.reply("mute");
    await thread.reply("chatter");
    await thread.reply("but this?", [say("Two.")], { mention: true });
    await w.idle();
    await thread.reply("more chatter");
    await thread.reply("unmute", [], { from: w.guest });
    await thread.reply("yet more chatter");
    await thread.reply("Unmute.");
    await thread.reply("reset");
    await thread.reply(`afresh ${thread.marker}`, [say("Three.")]);
    await w.idle();
    expect(thread.texts()).toEqual(
      ["One.", /^Muted by/, "Two.", /^Unmuted by/, /^Reset by/, "Three."].map((text) => expect.stringMatching(text)),
    );
    expect(shown(thread).map(([, , text]) => text)).toEqual([`afresh ${thread.marker}`]);
    expect(JSON.stringify(thread.requests())).not.toContain("chatter");
  });

  test("somebody who is not staff is told so once, in private", async () => {
    const threads = [await w.answered([], { from: w.outsider }), await w.answered([], { from: w.outsider })];
    expect(threads.flatMap((thread) => thread.posts())).toEqual([]);
    expect(w.chat.privateNotes(w.outsider)).toEqual([expect.stringContaining("access.staff")]);
  });

  test("where outsiders can read, the bot works only once the channel is named", async () => {
    const { name, channels, access } = w.chat;
    const refused = await w.answered([], { channel: channels.open });
    await w.chat.command(w.lead, "order W1", { channel: channels.open });
    await w.idle();
    expect(refused.posts()).toEqual([]);
    for (const person of [w.agent, w.lead])
      expect(w.chat.privateNotes(person).at(-1)).toContain(`add ${name}:${channels.open} to access.channels`);

    await w.restart({ access: { ...access, channels: [`${name}:${channels.open}`] } });
    expect((await w.answered([say("Allowed.")], { channel: channels.open })).texts()).toEqual(["Allowed."]);
  });
});

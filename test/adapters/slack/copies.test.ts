import { describe, expect, test } from "vitest";
import { transcript } from "#flow/conversation/tables.js";
import { call, say } from "../../fakes/openai.js";
import { pdf } from "../../support/files.js";
import { bigOrders } from "../../support/shop.js";
import { onServers } from "../../support/storage.js";
import { gate, until } from "../../support/wait.js";
import { ownWorld, sharedWorld } from "../../support/world.js";

const limits = { message_length: 6000, messages_per_user_per_minute: 1000 };
const w = sharedWorld({ snapshot: bigOrders(1), config: { limits } });

const shown = (thread) => JSON.stringify(thread.requests().at(-1).items);
const times = (thread, text) => shown(thread).split(text).length - 1;
const note = { name: "courier.txt", bytes: Buffer.from("claim PLUM-4410") };

/** A mention with a file and a shared message, of which the bot has not been told. */
function written(steps, { from = w.agent, world = w, ...fields } = {}) {
  const marker = world.marker(steps);
  const attachments = [{ is_share: true, text: "It came crushed" }];
  const full = world.chat.write(from, `<@UBOT> ${marker}`, { ...world.chat.attach(note), attachments, ...fields });
  return { full, thin: world.chat.thinCopy(full), thread: world.thread(full.ts, marker) };
}

describe("the fuller copy of a mention", () => {
  test("adds nothing when it comes first", async () => {
    const { full, thin, thread } = written([say("Once.")]);
    for (const copy of [full, thin]) await w.chat.event(copy);
    await w.idle();
    expect([thread.texts(), times(thread, "PLUM-4410")]).toEqual([["Once."], 1]);
  });

  test("does not hold the turn back, and joins it before anything is said or proposed", async () => {
    const wait = gate();
    const hasty = { ...call("refund_order", { order_id: "#W1", amount: 5, reason: "x" }), wait };
    const { full, thin, thread } = written([hasty, say("With the file.")]);
    await w.chat.event(thin);
    await until("the model to be asked", () => thread.requests().length);
    await w.chat.event(full);
    wait.open();
    await w.idle();
    expect([thread.texts(), times(thread, "PLUM-4410"), times(thread, "crushed")]).toEqual([["With the file."], 1, 1]);
  });

  test("gives only what the first one lacked, and after the answer it is kept for the next turn", async () => {
    const { full, thin, thread } = written([say("Without.")]);
    await w.chat.event({ ...thin, attachments: full.attachments });
    await thread.shows("Without.");
    for (const retry of [0, 1]) await w.chat.event(full, { retry });
    await w.idle();
    await thread.reply("and now?", [say("With.")]);
    await w.idle();
    expect(thread.texts()).toEqual(["Without.", expect.stringContaining("too late for that answer"), "With."]);
    expect([times(thread, "PLUM-4410"), times(thread, "crushed")]).toEqual([1, 1]);
  });

  test("is not read if its message was refused", async () => {
    const { full, thin, thread } = written([], { from: w.guest });
    for (const copy of [thin, full]) await w.chat.event(copy).then(w.idle);
    const kept = (await w.db.select().from(transcript)).filter(({ threadKey }) => threadKey.endsWith(full.ts));
    expect([thread.posts(), kept]).toEqual([[], []]);
  });

  test("is masked, and cut with a word if it is past the limit", async () => {
    const wait = gate();
    const attachments = [{ text: `4242 4242 4242 4242 ${"a".repeat(7000)}` }];
    const { full, thin, thread } = written([say("Hasty.", { wait }), say("Cut.")], { attachments });
    await w.chat.event(thin);
    await until("the model to be asked", () => thread.requests().length);
    await w.chat.event(full).then(wait.open);
    await w.idle();
    expect(shown(thread)).toMatch(/\[card ending 4242\] a+\\n\[Cut to the first 6000 of/);
  });

  test.runIf(onServers)("is merged when the copies reach two processes at the same moment", async () => {
    const world = await ownWorld({ autostart: false });
    const urls = [];
    for (const _ of [1, 2]) urls.push(`http://127.0.0.1:${(await world.start("ingress")).port}`);
    const all = Array.from({ length: 8 }, () => written([say("Once.")], { world, from: world.agent }));
    const deliver = (copy, i) => Object.assign(world.chat, { botUrl: urls[i] }).event(copy);
    for (const { thin, full } of all) await Promise.all([thin, full].map(deliver));
    await world.start("worker");
    await world.idle();
    expect(all.map(({ thread }) => [thread.texts(), times(thread, "PLUM-4410")])).toEqual(
      all.map(() => [["Once."], 1]),
    );
  });
});

describe("a mention that is added by an edit", () => {
  async function mentionIn(message, more = "") {
    await w.chat.rewrite(message, `<@UBOT> ${message.text}${more}`);
    await w.idle();
  }
  async function said(text, options) {
    const message = w.chat.write(w.agent, text, options);
    await w.chat.event(message).then(w.idle);
    return message;
  }

  test("is answered once in a thread, where what was said since is background", async () => {
    const marker = w.marker([say("Once.")]);
    const { ts } = w.chat.write(w.colleague, "a parcel is late");
    const message = await said(`where is it? ${marker}`, { thread: ts, ...w.chat.attach(note) });
    await w.chat.say(w.colleague, "no idea", { thread: ts });
    await mentionIn(message);
    await mentionIn(message, " please");
    const thread = w.thread(ts, marker);
    expect([thread.texts(), ...["where is it", "PLUM-4410", "overheard"].map((text) => times(thread, text))]).toEqual([
      ["Once."],
      1,
      1,
      2,
    ]);
  });

  test("is answered once where the bot had kept quiet, and not at all where it had answered", async () => {
    const thread = await w.answered([say("One."), say("Two."), say("Three.")]);
    await mentionIn(await said("a follow-up", { thread: thread.id }));
    const aside = await said(`<@${w.colleague}> do you know?`, { thread: thread.id });
    await mentionIn(aside);
    await mentionIn(aside, " please");
    expect(thread.texts()).toEqual(["One.", "Two.", "Three."]);
  });

  test("is answered in a group direct message, where Slack sends only the change", async () => {
    const marker = w.marker([say("Once.")]);
    const message = await said(marker, { channel: w.chat.newGroupDm() });
    await mentionIn(message);
    expect(w.thread(message.ts, marker).texts()).toEqual(["Once."]);
  });
});

test("in a group direct message the bot answers a mention, follows its thread, and leaves other talk alone", async () => {
  const channel = w.chat.newGroupDm();
  const talk = await w.answered([], { channel, mention: false });
  const thread = await w.answered([say("One.")], { channel });
  await thread.reply("more", [say("Two.")]);
  await w.chat.command(w.lead, "order W1", { channel });
  await w.idle();
  expect([talk.posts(), thread.texts()]).toEqual([[], ["One.", "Two."]]);
  expect(w.chat.privateNotes(w.lead)).toEqual([expect.stringContaining("#W1")]);
});

test("a person whose message came through an app is told why it is not taken, and a bot is told nothing", async () => {
  w.chat.workspace.users.UDESK = { is_bot: true };
  const app = { bot_id: "B7", app_id: "A7", bot_profile: { name: "Relay" } };
  const threads = [await w.answered([], { from: w.manager, ...app }), await w.answered([], { from: "UDESK", ...app })];
  expect([threads.flatMap((thread) => thread.posts()), w.chat.privateNotes("UDESK")]).toEqual([[], []]);
  expect(w.chat.privateNotes(w.manager)).toEqual([expect.stringMatching(/through an app \(Relay\).*type it here/)]);
});

test("a PDF is fetched by its download link, and a link that leads away is not blamed on a scope", async () => {
  const fields = w.chat.attach(pdf("Paid in full"), { ...pdf("Other"), name: "away.pdf" });
  fields.files[1].url_private_download = undefined;
  const thread = await w.answered([say("Seen.")], fields);
  expect(thread.texts()).toEqual([
    expect.stringMatching(/^I could not read away.pdf. Its link leads on to localhost/),
    "Seen.",
  ]);
  expect(shown(thread)).toMatch(/Paid in full|input_file/);
});

test("a long thread is read back with its blocks and emails, and with a word about all that is left out", async () => {
  const blocks = [{ type: "section", text: { type: "mrkdwn", text: `${"long ".repeat(900)}W7731` } }];
  const { ts } = w.chat.write(undefined, "New ticket", { bot: "Helpdesk", blocks });
  for (let i = 0; i < 49; i++) w.chat.write(w.guest, `reply ${i}.`, { thread: ts });
  const files = [{ mode: "email", from: [{ address: "bruno@example.com" }], plain_text: "b".repeat(5000) }];
  w.chat.write("USLACKBOT", "", { thread: ts, files });
  const thread = await w.answered([say("Read.")], { thread: ts, mention: true });
  expect(shown(thread)).toMatch(
    /W7731.*Messages are left out here.*reply 1\..*bruno@example.com.*Cut to the first 4000/,
  );
});

test("a post whose result was lost is looked for from a time that Slack reads right", async () => {
  w.chat.failPost({ status: 500, lands: true });
  expect((await w.answered([say("Once.")])).texts()).toEqual(["Once."]);
  expect(w.chat.calls.findLast(({ args }) => args.oldest).args.oldest).toMatch(/^\d{10}\.\d{6}$/);
});

import { describe, expect, test } from "vitest";
import { z } from "zod";
import { feedback } from "#flow/commands/tables.js";
import { transcript } from "#flow/conversation/tables.js";
import { defineTool } from "#ports/tool/tool.js";
import { call, inParts, say } from "../../fakes/openai.js";
import { PLATFORMS } from "../../support/platforms.js";
import { bigOrders } from "../../support/shop.js";
import { gate, until } from "../../support/wait.js";
import { sharedWorld } from "../../support/world.js";

const NEVER = new Promise(() => {});
const hangs = defineTool({ name: "hangs", description: "Use in tests.", parameters: z.object({}), run: () => NEVER });

describe.each(PLATFORMS)("on %s", (_, chat) => {
  const w = sharedWorld({ chat, snapshot: bigOrders(2), tools: (builtIn) => [...builtIn, hangs] });

  test("an answer that is whole at once is one plain post, which takes thumbs up and down", async () => {
    await w.answered([say("Warming up.")]);
    const before = w.chat.calls.length;
    const thread = await w.answered([say("At once.")]);
    expect(w.chat.calls.slice(before).filter(({ method }) => /Stream|chat.update|PATCH/.test(method))).toEqual([]);

    const [post] = thread.posts();
    await w.click(w.agent, post, "👍");
    await w.click(w.agent, post, "👎");
    await w.click(w.outsider, post, "👍");
    const [{ answerId, ...stored }, ...others] = await w.db.select().from(feedback);
    expect([stored, others]).toMatchObject([{ person: `${w.chat.name}:${w.agent}`, good: false }, []]);
    expect(
      (await w.db.select().from(transcript)).find(
        ({ threadKey, seq }) => threadKey === stored.threadKey && seq === answerId,
      ).entry.text,
    ).toBe("At once.");
  });

  test("progress and then text appear as they happen, no ping forms across chunks, and one whole answer is left", async () => {
    const thinking = gate();
    const answer = inParts(
      "The order is here. <!chan",
      "nel> and @every",
      "one <@2000000000000000013> can see it. The ",
      "end.",
    );
    const thread = await w.ask([
      { ...call("get_order", { order_id: "W1" }), commentary: "Hidden thoughts." },
      { ...answer, wait: thinking },
    ]);
    await until("progress", () => thread.posts()[0]?.progress.includes("Looking up order #W1"));
    thinking.open();
    for (const shown of ["The order is here.", "and", "can see it."]) {
      const post = await thread.shows(shown);
      expect(post).toMatchObject({ unfinished: true, pings: [], text: expect.not.stringContaining("end.") });
      answer.next();
    }
    await w.idle();
    expect(thread.posts()).toMatchObject([{ unfinished: false, pings: [], buttons: { "👍": {} } }]);
    expect(thread.texts()[0].replaceAll("\u2060", "")).toBe(answer.text);
  });

  test("an answer that outgrows its message while it is written goes on in the next", async () => {
    const words = Array.from({ length: w.chat.name === "slack" ? 2200 : 400 }, (_, i) => `w${i}.`);
    const answer = inParts(
      ...[0, 0.6, 0.99].map(
        (from, i, all) => `${words.slice(from * words.length, (all[i + 1] ?? 1) * words.length).join(" ")} `,
      ),
    );
    const thread = await w.ask([answer]);
    for (const count of [1, 2]) {
      await until("a draft", () => thread.posts().length === count);
      answer.next();
    }
    await w.idle();
    expect(thread.texts().join(" ").split(" ")).toEqual(words);
    expect(thread.posts().map(({ unfinished, buttons }) => [unfinished, "👍" in buttons])).toEqual([
      [false, false],
      [false, true],
    ]);
  });

  test("when the model fails in mid-stream and starts again, only its second answer is left", async () => {
    const first = inParts("A false start that ", "breaks");
    const thread = await w.ask([{ ...first, end: "eof" }, say("The real answer.")]);
    await thread.shows("A false start");
    first.next();
    await w.idle();
    expect(thread.posts()).toMatchObject([{ text: "The real answer.", unfinished: false }]);
  });

  test("a draft whose opening was never confirmed is found and removed", async () => {
    w.chat.failDraft({ status: 500, lands: true });
    const answer = inParts("Half of it ", "and the rest.");
    const thread = await w.ask([answer]);
    await thread.shows("Half of");
    answer.next();
    await w.idle();
    expect(thread.posts()).toMatchObject([{ text: answer.text, unfinished: false }]);
  });

  test("Stop cancels the model's call, keeps what was read, and leaves open cards valid", async () => {
    const thread = await w.refund("#W2", 150);
    await thread.reply("tell me more", [inParts("It all began when ", "never sent")]);
    const draft = await thread.shows("It all began");
    await w.chat.pressStop(w.colleague, draft);
    await w.idle();
    expect(thread.requests().at(-1).closed).toBe(true);
    expect(thread.posts().slice(2)).toMatchObject([
      { text: expect.stringMatching(/^It all began/), unfinished: false },
      { text: expect.stringContaining(`Stopped by <@${w.colleague}>`) },
    ]);

    await w.click(w.lead, thread.first);
    expect(await w.refunds("#W2")).toEqual([150]);
    expect(JSON.stringify(thread.requests().at(-1).items)).toContain("stopped_by_staff");
  });

  test("the word stop, from staff alone, cancels a tool that is running, and the thread goes on afterwards", async () => {
    const thread = await w.ask([call("hangs", {})]);
    await until("progress", () => thread.posts().length);
    await thread.reply("stop", [], { from: w.guest });
    await thread.reply("also this");
    await thread.reply("Stop!");
    await w.idle();
    expect(thread.texts()).toEqual([expect.stringContaining(`Stopped by <@${w.agent}>`)]);

    await thread.reply("something else", [say("Here.")]);
    await thread.shows("Here.");
    await thread.reply("stop");
    await w.idle();
    expect(thread.outputs()).toEqual([expect.stringContaining("interrupted")]);
    expect(w.chat.privateNotes(w.agent)).toContain("I was not working on anything here.");
  });

  test("after a restart in mid-stream, the thread has one whole answer", async () => {
    const thread = await w.ask([inParts("Before the restart ", "never sent"), say("After it.")]);
    await thread.shows("Before the");
    await w.restart();
    await w.idle();
    expect(thread.posts()).toMatchObject([{ text: "After it.", unfinished: false }]);
  });
});

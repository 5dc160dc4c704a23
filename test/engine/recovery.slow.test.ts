import { describe, expect, test } from "vitest";
import { receiveMessage } from "#engine/inbox/inbox.js";
import { inbox } from "#engine/threads/tables.js";
import { call, say } from "../fakes/openai.js";
import { bigOrders } from "../support/shop.js";
import { onServers } from "../support/storage.js";
import { gate, until } from "../support/wait.js";
import { ownWorld, sharedWorld } from "../support/world.js";

const NEVER = new Promise(() => {});

describe("in one process", () => {
  const w = sharedWorld({ snapshot: bigOrders(1), config: { worker: { concurrency: 2, drain: "200ms" } } });

  function storeWithoutWaking(lane, text) {
    const { ts } = w.chat.write(w.agent, text);
    const message = {
      id: ts,
      place: { platform: "slack", channel: "C1", thread: ts },
      author: `slack:${w.agent}`,
      text,
      sentAt: new Date(),
      to: "bot",
    };
    return receiveMessage({ db: w.db, lane, wake() {} }, message).then(() => w.thread(ts));
  }

  test("the sweep finds a message whose wake-up was lost, and leaves another lane's alone", async () => {
    const theirs = await storeWithoutWaking("terminal-1", "not for the bot");
    const ours = await storeWithoutWaking("bot", w.marker([say("Found.")]));
    await w.storage.emptyQueue();
    await w.idle();
    expect([ours.texts(), theirs.texts()]).toEqual([["Found."], []]);
  });

  test("a click is handled while every model slot is taken", async () => {
    const { first: card } = await w.refund("#W1", 150);
    const thinking = gate();
    const busy = await Promise.all([1, 2, 3].map(() => w.ask([say("Slow.", { wait: thinking })])));
    await until("both slots", () => busy.filter((thread) => thread.requests().length).length === 2);
    await w.chat.click(w.lead, card, "Approve");
    await expect.poll(() => w.refunds("#W1")).toEqual([150]);
    expect(busy.filter((thread) => thread.requests().length)).toHaveLength(2);
    thinking.open();
    await w.idle();
  });

  test("a turn that cannot be taken is set aside with its text, and the thread is told", async () => {
    w.chat.fail("users.info", { error: "missing_scope" });
    const thread = await w.answered([], { from: w.colleague, text: "keep these words" });
    expect(thread.texts()).toEqual([expect.stringContaining("Something went wrong on my side")]);
    expect(await w.db.select().from(inbox)).toContainEqual(
      expect.objectContaining({
        state: "set_aside",
        body: expect.objectContaining({ text: expect.stringContaining("keep these words") }),
      }),
    );
  });

  test("a turn that outlasts the drain is finished after the next start", async () => {
    const thread = await w.ask([say("Lost.", { wait: NEVER }), say("Resumed.")]);
    await until("the model call", () => thread.requests().length);
    await w.restart();
    await w.idle();
    expect(thread.texts()).toEqual(["Resumed."]);
  });
});

test("after kill -9, each turn goes on from its last step and nothing is done or posted twice", async () => {
  const w = await ownWorld({ snapshot: bigOrders(1), autostart: false });
  const bot = await w.spawn();
  const midTurn = await w.ask([
    call("create_ticket", { subject: "Dent", body: "…" }),
    say("Lost.", { wait: NEVER }),
    say("Ticket made."),
  ]);
  const landed = gate();
  w.chat.fail("chat.postMessage", { wait: landed, when: ({ text }) => text === "In flight." });
  const midPost = await w.ask([say("In flight.")]);
  const carded = await w.ask([call("refund_order", { order_id: "W1", amount: 150, reason: "x" }), say("Proposed.")]);
  await carded.shows("Proposed.");
  await until(
    "work in flight",
    () => midTurn.requests().length === 2 && w.chat.calls.some(({ args }) => args.text === "In flight."),
  );
  await w.chat.click(w.lead, await carded.card(), "Approve");
  await bot.kill("SIGKILL");
  landed.open();

  await w.start();
  await w.idle();
  expect([midTurn.texts(), midPost.texts()]).toEqual([["Ticket made."], ["In flight."]]);
  expect(Object.keys((await w.store()).tickets)).toEqual(["T1"]);
  expect(await w.refunds("#W1")).toEqual([150]);
  expect(carded.texts()).toEqual([expect.stringContaining("was refunded"), "Proposed.", "Noted."]);
});

test.runIf(onServers)(
  "an ingress and two workers, started at once on an empty database, answer every thread once and in order",
  async () => {
    const w = await ownWorld({ autostart: false });
    await Promise.all([w.start("ingress"), w.start("worker"), w.start("worker")]);
    const threads = await Promise.all(Array.from({ length: 30 }, () => w.ask([say("One.")])));
    await Promise.all(threads.map((thread) => thread.shows("One.").then(() => thread.reply("more", [say("Two.")]))));
    await w.storage.emptyQueue();
    await w.idle();
    expect(threads.map((thread) => thread.texts())).toEqual(threads.map(() => ["One.", "Two."]));
  },
);

// Kills the built bot before and after each durable step from a message to its settled card, and checks the promises.
import { rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, test } from "vitest";
import { verifyAudit } from "#engine/audit/verify.js";
import { call, fakeOpenAi, say } from "../fakes/openai.js";
import { fakeSlack } from "../fakes/slack.js";
import { bigOrders } from "../support/shop.js";
import { until } from "../support/wait.js";
import { ownWorld } from "../support/world.js";

const nodeOptions = ["--import", resolve("test/crash/kill-at-step.mjs")];

/** It answers from the conversation alone, so a call that is made again gets the same reply. */
function respond(items) {
  const order_id = /#W\d+/.exec(items[0].content)[0];
  const steps = [
    call("get_order", { order_id }),
    call("refund_order", { order_id, amount: 150, reason: "damaged" }),
    say("Proposed."),
  ];
  return items.at(-1).content?.includes("approval_outcome")
    ? say("Noted.")
    : steps[items.filter(({ type }) => type === "function_call_output").length];
}

test("no step from message to settled card can lose or repeat anything", { timeout: 1_200_000 }, async () => {
  const w = await ownWorld({
    snapshot: bigOrders(200),
    autostart: false,
    chat: () => fakeSlack({ limits: false }),
    model: () => fakeOpenAi({ respond }),
  });
  const orderFile = join(w.cwd, "order.json");
  let bot = await w.spawn("all", { nodeOptions });
  let orders = 0;

  /** Takes one refund through, as a person and Slack would: what is not acknowledged is sent again. Gives whether the bot died. */
  async function refundOnce(order) {
    const id = `#W${++orders}`;
    let died = false;
    writeFileSync(orderFile, JSON.stringify(order));
    const dying = bot;
    const revival = dying.closed.then(async () => {
      if (!dying.watched) return;
      died = true;
      rmSync(orderFile);
      bot = await w.spawn("all", { nodeOptions });
    });
    dying.watched = true;

    const message = w.chat.write(w.agent, `<@UBOT> refund ${id}`);
    let retry = 0;
    await until("the message to be acknowledged", () => w.chat.event(message, { retry: retry++ }));
    const thread = w.thread(message.ts);
    await thread.shows("Proposed.");
    const click = w.chat.interaction(w.lead, await thread.card(), "Approve");
    await until("the click to be acknowledged", () => w.chat.interact(click));
    await thread.shows("Noted.");
    // The last steps come after the last post, so the bot may yet die while it is asked whether it is idle.
    await until("the bot to be idle", async () =>
      /backlog\{queue="threads"\} 0[^#]*"posts"\} 0/.test(
        await fetch(`${bot.url}/metrics`).then(
          (reply) => reply.text(),
          () => "",
        ),
      ),
    );
    if (died) await revival;
    dying.watched = false;

    const about = `${order.when} ${order.step}`;
    expect(thread.posts(), about).toMatchObject([
      { text: expect.stringContaining("150.00 USD was refunded"), buttons: {} },
      { text: "Proposed." },
      { text: "Noted." },
    ]);
    expect(thread.cards(), about).toEqual([]);
    return died;
  }

  await refundOnce({});
  const steps = [...bot.output.stderr.matchAll(/^step: (.*)$/gm)].map((match) => match[1]);
  expect(steps.length).toBeGreaterThan(20);
  rmSync(orderFile);
  await bot.kill("SIGTERM");
  bot = await w.spawn("all", { nodeOptions });

  const missed = [];
  for (const step of steps) {
    for (const when of ["before", "after"]) {
      if (await refundOnce({ step, when })) continue;
      missed.push(`${when} ${step}`);
      rmSync(orderFile);
      await bot.kill("SIGTERM");
      bot = await w.spawn("all", { nodeOptions });
    }
  }
  expect(missed, "steps that were never reached").toEqual([]);

  await bot.kill("SIGTERM");
  const [store, trail] = [await w.store(), await w.audit()];
  for (let n = 1; n <= orders; n++) {
    expect(store.orders[`#W${n}`].payment_history.slice(1)).toMatchObject([
      { transaction_type: "refund", amount: 150 },
    ]);
    expect(trail.filter(({ orderId }) => orderId === `#W${n}`).map(({ event }) => event)).toEqual([
      "tool_call",
      "tool_call",
      "proposed",
      "approved",
      "executing",
      "done",
    ]);
  }
  expect(await w.withDb(verifyAudit)).toMatchObject({ intact: true });
  process.stdout.write(`Killed ${orders - 1} times, at ${steps.length} steps.\n`);
});

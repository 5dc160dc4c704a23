import { expect, test } from "vitest";
import { call, fakeOpenAi, say } from "../../fakes/openai.js";
import { fakeSlack } from "../../fakes/slack.js";
import { bigOrders } from "../../support/shop.js";
import { gate } from "../../support/wait.js";
import { sharedWorld } from "../../support/world.js";

const w = sharedWorld({
  model: () => fakeOpenAi({ compatible: true }),
  chat: () => fakeSlack({ limits: false }),
  snapshot: bigOrders(2),
  config: { model: { small: "little", compact_at: 2000 } },
});

test("a thread of 500 turns keeps working with bounded input, whole responses, and its cards restated", async () => {
  const thread = await w.refund("#W1", 20);
  await w.click(w.agent, thread.first);
  w.model.fill = () => ({ summary: `Much was said ${thread.marker}`, ids: ["#W1, the order"], unfinished: [] });
  await thread.reply("more", [call("refund_order", { order_id: "W2", amount: 150, reason: "late" }), say("Proposed.")]);
  await w.idle();
  for (let turn = 1; turn <= 500; turn++) {
    const answered = gate();
    await thread.reply(`question ${turn}`, [
      ...(turn % 50 ? [] : [call("calculate", { expression: "1+1" })]),
      say(`Answer ${turn}.`, { beforeEnd: answered.open }),
    ]);
    await answered;
  }
  await w.idle();
  const { items } = thread.requests().at(-1);
  expect(thread.texts().filter((text) => text.startsWith("Answer"))).toHaveLength(500);
  expect(Math.max(...thread.requests().map(({ body }) => JSON.stringify(body.input).length))).toBeLessThan(20_000);
  expect(items[0].content).toMatch(/^\{"summary_of_earlier_messages":true\}\nMuch was said.*\n- #W1, the order$/);
  expect(JSON.stringify(items)).toMatch(/actions_in_this_thread.*Refund 20.00 USD.*done.*Refund 150.00 USD.*pending/);
  expect(w.model.forms.at(-1).body).toMatchObject({
    model: "little",
    text: { format: { type: "json_schema", strict: true } },
  });
}, 240_000);

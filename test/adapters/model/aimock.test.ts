// A Responses server that somebody else wrote, and that therefore shares none of our fake's assumptions.
import { LLMock } from "@copilotkit/aimock";
import { expect, test } from "vitest";
import { bigOrders } from "../../support/shop.js";
import { sharedWorld } from "../../support/world.js";

const calling = (name, args) => ({ toolCalls: [{ name, arguments: JSON.stringify(args) }] });

/** Each reply follows from the last thing that the server has understood. In strict mode anything else is an error. */
const REPLIES = [
  [/staff_message.*kettle/s, calling("get_order", { order_id: "#W1" })],
  [/pending_approval/, { content: "The card is waiting.", reasoning: "It needs an approver." }],
  [/approval_outcome.*"state":"done"/, { content: "The refund is made." }],
  [/"order_id":"#W1"/, calling("refund_order", { order_id: "#W1", amount: 150, reason: "broken kettle" })],
];

async function aimock() {
  const server = new LLMock({ host: "127.0.0.1", port: 0, strict: true, logLevel: "silent" });
  for (const [pattern, response] of REPLIES)
    server.addFixture({ match: { predicate: ({ messages }) => pattern.test(messages.at(-1).content) }, response });
  await server.start();
  return {
    server,
    variables: { OPENAI_API_KEY: "any", OPENAI_BASE_URL: `${server.url}/v1` },
    script() {},
    takeViolations: () => [],
    close: () => server.stop(),
  };
}

const w = sharedWorld({ model: aimock, snapshot: bigOrders(1), config: { model: { retries: 0 } } });

test("a whole refund runs against aimock", async () => {
  const thread = await w.answered([], { text: "refund the broken kettle on #W1" });
  expect([thread.cards().length, await w.refunds("#W1")]).toEqual([1, []]);
  await w.click(w.lead, thread.cards()[0]);
  expect([await w.refunds("#W1"), thread.texts().slice(1)]).toEqual([
    [150],
    ["The card is waiting.", "The refund is made."],
  ]);
  expect(w.model.server.getRequests().map(({ path, response }) => `${path} ${response.status}`)).toEqual(
    Array(4).fill("/v1/responses 200"),
  );
});

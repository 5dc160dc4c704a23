import { setTimeout as sleep } from "node:timers/promises";
import { z } from "zod";
import { shorten } from "#base/lib/text.js";
import { backoff, SECOND } from "#base/lib/time.js";
import { type Execution, Refusal, type Tool } from "#ports/tool/tool.js";
import { definitions } from "#tools/actions/definitions.js";
import { moneyIn } from "#tools/actions/plans.js";
import { refundable, refundsOf, stillPaid } from "#tools/policy/ledger.js";
import { allowedReason, checkPayingBack } from "#tools/policy/policy.js";
import { inCurrency } from "#tools/shared/wording.js";
import type { ShopifyOrder } from "../api/orders.js";
import { tagFor } from "../api/payments.js";
import { at } from "../api/values.js";
import { type Dependencies, orderAction } from "./order-action.js";

const job = z.object({ id: z.string(), done: z.boolean() }).nullish();

export const CANCEL = {
  text: `mutation Cancel($id: ID!, $note: String) {
    orderCancel(
      orderId: $id
      reason: CUSTOMER
      restock: true
      refundMethod: { originalPaymentMethodsRefund: true }
      notifyCustomer: false
      staffNote: $note
    ) {
      job { id done }
      userErrors: orderCancelUserErrors { message }
    }
  }`,
  data: at("orderCancel.job", job),
};

export const JOB = { text: "query Job($id: ID!) { job(id: $id) { id done } }", data: at("job", job) };

const changeSchema = z.object({ reason: z.string(), refund: z.int(), leftPaid: z.int() });

function cancellation(order: ShopifyOrder, { refund, leftPaid }: z.infer<typeof changeSchema>): Execution | undefined {
  if (!order.cancelled) return undefined;
  const amount = inCurrency(refund, order);
  if (stillPaid(order) !== leftPaid) {
    const summary = `The order is cancelled, but Shopify does not show the refund of ${amount}. Look at the order's timeline.`;
    return { status: "unknown", summary };
  }
  const pending = order.payments.some((payment) => payment.pending);
  const money = pending ? `The refund of ${amount} is pending at the payment gateway.` : `${amount} was refunded.`;
  return { status: "done", summary: `The order is cancelled. ${refund > 0 ? money : "Nothing was left to refund."}` };
}

export const cancelOrder = (dependencies: Dependencies): Tool =>
  orderAction(dependencies, {
    ...definitions.cancelOrder(dependencies.policy),
    description:
      "Use when a customer no longer wants a whole order of which nothing has shipped. Posts an approval card. " +
      "What is still paid goes back to each method, and the items go back into stock.",
    change: changeSchema,
    async plan(args, order) {
      const refund = refundable(order);
      const reason =
        order.bars.cancel ??
        order.bars.refund ??
        checkPayingBack(order, refund, dependencies.policy) ??
        allowedReason(args.reason, dependencies.policy);
      if (reason instanceof Refusal) return reason;
      return {
        title: `Cancel order ${order.id}`,
        money: moneyIn(order, refundsOf(order, refund), "now"),
        changes: [{ label: "Status", before: order.status, after: "cancelled" }],
        details: [{ label: "Reason", value: reason }],
        whatToCheck: "Wait a few minutes first, because Shopify cancels in the background.",
        effect: { reason, refund, leftPaid: stillPaid(order) - refund },
      };
    },
    async execute({ admin, key, order, change, reload }) {
      const note = shorten(`${tagFor(key)} ${change.reason}`, 255);
      // Shopify only queues the cancellation, and a job that is done has not always succeeded.
      let queued = await admin.write(CANCEL, { id: order.gid, note });
      for (let polls = 1; queued && !queued.done; polls++) {
        await sleep(backoff(polls, SECOND / 4, 2 * SECOND), undefined, { signal: admin.signal });
        queued = await admin.read(JOB, { id: queued.id });
      }
      const now = await reload();
      const untouched = queued && stillPaid(now) === change.leftPaid + change.refund;
      const summary = "Shopify took the request, but has not cancelled the order. Look at the order's timeline.";
      return cancellation(now, change) ?? { status: untouched ? "failed" : "unknown", summary };
    },
    check: async ({ change, reload }) => cancellation(await reload(), change),
  });

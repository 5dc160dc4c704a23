import { z } from "zod";
import { fold } from "../../src/lib/text.js";
import { refuse, type Tool } from "../../src/toolkit/tool.js";
import type { Backends } from "../backends.js";
import { orderId } from "../lookup.js";
import { orderNamed } from "../wording.js";
import { refundsOf, stillPaid } from "./ledger.js";
import { moneyOf, orderAction, statusChange } from "./order-action.js";
import { checkPayingBack, checkStatus } from "./policy.js";

export function cancelOrder({ shop, policy }: Backends): Tool {
  const allowed = policy.cancel_reasons.map((reason) => `"${reason}"`).join(" or ") || "(none)";
  return orderAction(shop, {
    name: "cancel_order",
    description:
      'Use when a customer no longer wants a whole order whose status is "pending". Posts an approval card. ' +
      "What is still paid goes back to each method.",
    parameters: z.object({ order_id: orderId, reason: z.string().describe(`Exactly ${allowed}`) }),
    progress: ({ order_id }) => `Preparing to cancel ${orderNamed(order_id)}`,
    plan(args, purchase) {
      const { order } = purchase;
      const paid = stillPaid(order);
      const refusal = checkStatus(order, ["pending"], "be cancelled") ?? checkPayingBack(order, paid, policy);
      if (refusal) return refusal;
      const reason = policy.cancel_reasons.find((each) => fold(each) === fold(args.reason));
      if (!reason) return refuse(`An order can be cancelled only for the reason ${allowed} (policy.cancel_reasons).`);
      const payments = refundsOf(order, paid);
      return {
        title: `Cancel order ${order.id}`,
        money: moneyOf(purchase, payments, "now"),
        changes: [statusChange(purchase, "cancelled")],
        details: [{ label: "Reason", value: reason }],
        effect: { kind: "cancel", reason, payments },
      };
    },
  });
}

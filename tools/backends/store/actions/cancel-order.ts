import { Refusal, type Tool } from "#ports/tool/tool.js";
import { definitions } from "#tools/actions/definitions.js";
import { refundsOf, stillPaid } from "#tools/policy/ledger.js";
import { allowedReason, checkPayingBack } from "#tools/policy/policy.js";
import type { Dependencies } from "../data/port.js";
import { moneyOf, orderAction, statusChange } from "./order-action.js";

export function cancelOrder({ shop, policy }: Dependencies): Tool {
  return orderAction(shop, {
    ...definitions.cancelOrder(policy),
    description:
      'Use when a customer no longer wants a whole order whose status is "pending". Posts an approval card. ' +
      "What is still paid goes back to each method.",
    plan(args, purchase) {
      const { order } = purchase;
      const paid = stillPaid(order);
      const refusal = order.bars.cancel ?? checkPayingBack(order, paid, policy);
      if (refusal) return refusal;
      const reason = allowedReason(args.reason, policy);
      if (reason instanceof Refusal) return reason;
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

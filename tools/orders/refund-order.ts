import { z } from "zod";
import { decimalsOf, formatMoney, toMoney } from "../../src/lib/money.js";
import { refuse, type Tool } from "../../src/toolkit/tool.js";
import type { Backends } from "../backends.js";
import { orderId } from "../lookup.js";
import { reason } from "../shop-action.js";
import { inCurrency, orderNamed } from "../wording.js";
import { refundsOf, stillPaid } from "./ledger.js";
import { moneyOf, orderAction } from "./order-action.js";
import { checkPayingBack } from "./policy.js";

export const refundOrder = ({ shop, policy }: Backends): Tool =>
  orderAction(shop, {
    name: "refund_order",
    description:
      "Use when a customer should get money back and no goods come back, such as for damage or a late parcel. " +
      "Posts an approval card. The money goes to the method that paid.",
    parameters: z.object({
      order_id: orderId,
      amount: z.number().describe("In the order's currency, such as 12.5"),
      reason: reason.describe("Why, in a few words, for the approver"),
    }),
    progress: ({ order_id }) => `Preparing a refund on ${orderNamed(order_id)}`,
    plan(args, purchase) {
      const { order } = purchase;
      if (args.amount <= 0) return refuse("A refund must be more than zero.");
      const amount = toMoney(args.amount, order.currency);
      if (!amount)
        return refuse(
          `${args.amount} is not an amount of ${order.currency}, which has ${decimalsOf(order.currency)} decimals.`,
        );
      const payments = refundsOf(order, amount.minor);
      const paid = stillPaid(order);
      return (
        checkPayingBack(order, amount.minor, policy) ?? {
          title: `Refund ${formatMoney(amount)} on order ${order.id}`,
          money: moneyOf(purchase, payments, "now"),
          changes: [
            { label: "Still paid", before: inCurrency(paid, order), after: inCurrency(paid - amount.minor, order) },
          ],
          details: [{ label: "Reason", value: args.reason }],
          effect: { kind: "refund", payments },
        }
      );
    },
  });

import { Refusal, refuse, type Tool } from "#ports/tool/tool.js";
import { definitions } from "#tools/actions/definitions.js";
import { priceOf, stillPaid } from "#tools/policy/ledger.js";
import { checkLargestRefund, checkStatus } from "#tools/policy/policy.js";
import { describeItem, inCurrency } from "#tools/shared/wording.js";
import type { Dependencies } from "../data/port.js";
import { checkMethod, pickItems } from "../data/rules.js";
import { moneyOf, orderAction, settling, statusChange } from "./order-action.js";

export const completeReturn = ({ shop, policy }: Dependencies): Tool =>
  orderAction(shop, {
    ...definitions.completeReturn,
    description:
      "Use when staff say that the parcel of a requested return has arrived back. Posts an approval card. " +
      "The items' price is refunded to the method recorded with the return.",
    plan(_args, purchase) {
      const { order } = purchase;
      const refusal = checkStatus(order, ["return requested"], "have its return completed");
      if (refusal) return refusal;
      if (!order.return) return refuse(`Order ${order.id} does not record which items are coming back.`);
      const { itemIds, methodId } = order.return;
      const items = checkMethod(purchase, methodId) ?? pickItems(order, itemIds);
      if (items instanceof Refusal) return items;
      const [price, paid] = [priceOf(items), stillPaid(order)];
      if (price > paid)
        return refuse(
          `The items cost ${inCurrency(price, order)}, but only ${inCurrency(paid, order)} is still paid on order ${order.id}.`,
        );
      const tooLarge = checkLargestRefund(order, price, policy, price);
      if (tooLarge) return tooLarge;
      const payments = settling(-price, methodId);
      return {
        title: `Complete the return on order ${order.id}`,
        money: moneyOf(purchase, payments, "as_promised"),
        changes: [statusChange(purchase, "returned")],
        details: [{ label: "Received", value: items.map(describeItem).join("; ") }],
        effect: { kind: "complete_return", itemIds, payments },
      };
    },
  });

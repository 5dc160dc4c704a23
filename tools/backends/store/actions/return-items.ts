import { Refusal, refuse, type Tool } from "#ports/tool/tool.js";
import { definitions } from "#tools/actions/definitions.js";
import { holders, priceOf } from "#tools/policy/ledger.js";
import { checkPayingBack, checkStatus, checkWindow } from "#tools/policy/policy.js";
import { describeItem } from "#tools/shared/wording.js";
import type { Dependencies, Purchase } from "../data/port.js";
import { checkMethod, pickItems } from "../data/rules.js";
import { methodId, moneyOf, orderAction, settling, statusChange } from "./order-action.js";

function checkDestination({ order, customer }: Purchase, id: string): Refusal | undefined {
  const paidWith = holders(order).map((holder) => holder.methodId);
  const isGiftCard = customer.paymentMethods.some((method) => method.id === id && method.balance !== undefined);
  if (isGiftCard || paidWith.includes(id)) return undefined;
  return refuse(
    `A return is refunded to the method that paid (${paidWith.join(", ")}) or to one of the customer's gift cards.`,
  );
}

export const returnItems = ({ shop, policy }: Dependencies): Tool =>
  orderAction(shop, {
    ...definitions.returnItems(methodId.describe("The method that paid, or one of the customer's gift cards")),
    description:
      "Use when a customer will send back items of a delivered order for their money. Posts an approval card. An order " +
      "takes one return, so list every item. No money moves until complete_return.",
    plan({ item_ids, payment_method_id: method }, purchase) {
      const { order } = purchase;
      const ids = item_ids.toSorted();
      const items =
        checkStatus(order, ["delivered"], "be returned") ?? checkWindow(order, policy) ?? pickItems(order, ids);
      if (items instanceof Refusal) return items;
      return (
        checkMethod(purchase, method) ??
        checkPayingBack(order, priceOf(items), policy) ??
        checkDestination(purchase, method) ?? {
          title: `Return items from order ${order.id}`,
          money: moneyOf(purchase, settling(-priceOf(items), method), "promised"),
          changes: [statusChange(purchase, "return requested")],
          details: [{ label: "Coming back", value: items.map(describeItem).join("; ") }],
          effect: { kind: "return", itemIds: ids, methodId: method, payments: [] },
        }
      );
    },
  });

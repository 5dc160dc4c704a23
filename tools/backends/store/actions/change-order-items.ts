import { Refusal, refuse, type Tool } from "#ports/tool/tool.js";
import { definitions } from "#tools/actions/definitions.js";
import { checkStatus } from "#tools/policy/policy.js";
import type { Dependencies } from "../data/port.js";
import { moneyOf, orderAction, settling, statusChange } from "./order-action.js";
import { paysTheDifference, planSwaps } from "./swaps.js";

export const changeOrderItems = (dependencies: Dependencies): Tool =>
  orderAction(dependencies.shop, {
    ...definitions.changeOrderItems(paysTheDifference),
    description:
      'Use when a customer wants other variants of items in an order whose status is "pending". Posts an approval card. ' +
      "It can be done once, and the order cannot be cancelled afterwards. The difference is charged or refunded at once.",
    async plan(args, purchase) {
      const { order } = purchase;
      const swapping =
        checkStatus(order, ["pending"], "have its items changed") ?? (await planSwaps(dependencies, purchase, args));
      if (swapping instanceof Refusal) return swapping;
      const { swaps, difference, goods, changes } = swapping;
      const unchanged = swaps.find(({ from, to }) => from.id === to.id);
      if (unchanged) return refuse(`Item ${unchanged.to.id} would stay the same. List only the items that change.`);
      const payments = settling(difference, args.payment_method_id);
      return {
        title: `Change items of order ${order.id}`,
        money: moneyOf(purchase, payments, "now"),
        goods,
        changes: [...changes, statusChange(purchase, "pending (item modified)")],
        effect: { kind: "items", swaps: swaps.map(({ from, to }) => ({ itemId: from.id, to })), payments },
      };
    },
  });

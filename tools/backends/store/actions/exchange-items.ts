import { Refusal, type Tool } from "#ports/tool/tool.js";
import { definitions } from "#tools/actions/definitions.js";
import { checkStatus, checkWindow } from "#tools/policy/policy.js";
import type { Dependencies } from "../data/port.js";
import { moneyOf, orderAction, settling, statusChange } from "./order-action.js";
import { paysTheDifference, planSwaps } from "./swaps.js";

export const exchangeItems = (dependencies: Dependencies): Tool =>
  orderAction(dependencies.shop, {
    ...definitions.exchangeItems(paysTheDifference),
    description:
      "Use when a customer wants items of a delivered order swapped for other variants, or replaced by the same ones. " +
      "Posts an approval card. An order takes one exchange, so list every item. No money moves yet.",
    async plan(args, purchase) {
      const { order } = purchase;
      const swapping =
        checkStatus(order, ["delivered"], "be exchanged") ??
        checkWindow(order, dependencies.policy) ??
        (await planSwaps(dependencies, purchase, args));
      if (swapping instanceof Refusal) return swapping;
      const { swaps, difference, goods, changes } = swapping;
      const methodId = args.payment_method_id;
      return {
        title: `Exchange items of order ${order.id}`,
        money: moneyOf(purchase, settling(difference, methodId), "promised"),
        goods,
        changes: [...changes, statusChange(purchase, "exchange requested")],
        effect: {
          kind: "exchange",
          itemIds: swaps.map(({ from }) => from.id),
          newItemIds: swaps.map(({ to }) => to.id),
          methodId,
          difference,
          payments: [],
        },
      };
    },
  });

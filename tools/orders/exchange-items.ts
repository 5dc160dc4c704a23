import { Refusal, type Tool } from "../../src/toolkit/tool.js";
import type { Backends } from "../backends.js";
import { orderNamed } from "../wording.js";
import { moneyOf, orderAction, settling, statusChange } from "./order-action.js";
import { checkStatus, checkWindow } from "./policy.js";
import { planSwaps, swapParameters } from "./swaps.js";

export const exchangeItems = (backends: Backends): Tool =>
  orderAction(backends.shop, {
    name: "exchange_items",
    description:
      "Use when a customer wants items of a delivered order swapped for other variants, or replaced by the same ones. " +
      "Posts an approval card. An order takes one exchange, so list every item. No money moves yet.",
    parameters: swapParameters,
    progress: ({ order_id }) => `Preparing an exchange on ${orderNamed(order_id)}`,
    async plan(args, purchase) {
      const { order } = purchase;
      const swapping =
        checkStatus(order, ["delivered"], "be exchanged") ??
        checkWindow(order, backends.policy) ??
        (await planSwaps(backends, purchase, args));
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

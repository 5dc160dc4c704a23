// What an exchange and a change of items share: each item gives way to a variant of the same product.

import type { Plan } from "#ports/tool/plan.js";
import { Refusal, refuse } from "#ports/tool/tool.js";
import { checkPairs } from "#tools/actions/definitions.js";
import { priceOf } from "#tools/policy/ledger.js";
import { checkPayingBack } from "#tools/policy/policy.js";
import { describeItem, inCurrency } from "#tools/shared/wording.js";
import type { Dependencies, StoreItem as Item, Purchase } from "../data/port.js";
import { checkMethod, pickItems } from "../data/rules.js";
import { methodId } from "./order-action.js";

export const paysTheDifference = methodId.describe(
  "The customer's method that pays or receives the difference in price",
);

interface Swapping extends Required<Pick<Plan, "goods" | "changes">> {
  swaps: { from: Item; to: Item }[];
  /** What the customer pays, or if negative, gets back. */
  difference: number;
}

export async function planSwaps(
  { shop, policy }: Dependencies,
  purchase: Purchase,
  args: { item_ids: string[]; new_item_ids: string[]; payment_method_id: string },
): Promise<Swapping | Refusal> {
  const { order } = purchase;
  const items = checkPairs(args) ?? pickItems(order, args.item_ids);
  if (items instanceof Refusal) return items;

  const swaps: Swapping["swaps"] = [];
  for (const [index, from] of items.entries()) {
    const wanted = args.new_item_ids[index];
    const product = await shop.catalogue.product(from.productId);
    const variant = product?.variants.find(({ id }) => id === wanted);
    if (!product || !variant)
      return refuse(`Item "${wanted}" is not a variant of ${from.name} (product ${from.productId}).`);
    const { available, ...to } = variant;
    if (!available) return refuse(`${describeItem(to)} is not available.`);
    if (product.currency !== order.currency)
      return refuse(`${to.name} is priced in ${product.currency}, and the order is in ${order.currency}.`);
    swaps.push({ from, to });
  }
  // In a fixed order, so that the same swaps listed another way are the same action.
  swaps.sort((a, b) => a.from.id.localeCompare(b.from.id) || a.to.id.localeCompare(b.to.id));

  const difference = priceOf(swaps.map(({ to }) => to)) - priceOf(items);
  const priced = (item: Item): string => `${describeItem(item)} ${inCurrency(item.price, order)}`;
  return (
    checkMethod(purchase, args.payment_method_id, difference) ??
    checkPayingBack(order, -difference, policy) ?? {
      swaps,
      difference,
      goods: { minor: priceOf(items), currency: order.currency },
      changes: swaps.map(({ from, to }) => ({ label: "Item", before: priced(from), after: priced(to) })),
    }
  );
}

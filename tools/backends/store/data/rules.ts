// The store's own rules. Pure.
import { formatMoney } from "#base/lib/money.js";
import { type Refusal, refuse } from "#ports/tool/tool.js";
import { describeMethod, inCurrency } from "#tools/shared/wording.js";
import type { Purchase, StoreItem, StoreOrder } from "./port.js";

export const PENDING = ["pending", "pending (item modified)"];

/** An item may be listed as often as the order holds it. */
export function pickItems(order: Pick<StoreOrder, "id" | "items">, itemIds: readonly string[]): StoreItem[] | Refusal {
  if (itemIds.length === 0) return refuse("Name at least one item.");
  const left = [...order.items];
  const picked: StoreItem[] = [];
  for (const id of itemIds) {
    const index = left.findIndex((item) => item.id === id);
    if (index < 0) {
      const held = order.items.filter((item) => item.id === id).length;
      return refuse(
        held ? `Order ${order.id} holds only ${held} of item ${id}.` : `Order ${order.id} has no item "${id}".`,
      );
    }
    picked.push(...left.splice(index, 1));
  }
  return picked;
}

/** The method must be the customer's, and a gift card must cover what it is charged. */
export function checkMethod({ order, customer }: Purchase, methodId: string, charge = 0): Refusal | undefined {
  const method = customer.paymentMethods.find(({ id }) => id === methodId);
  if (!method) {
    const theirs = customer.paymentMethods.map(({ id }) => id).join(", ") || "none";
    return refuse(`"${methodId}" is not one of this customer's payment methods, which are: ${theirs}.`);
  }
  if (method.balance === undefined) return undefined;
  const card = describeMethod(customer, methodId);
  if (method.balance.currency !== order.currency)
    return refuse(`The ${card} is in ${method.balance.currency}, and the order in ${order.currency}.`);
  if (charge <= method.balance.minor) return undefined;
  return refuse(`The ${card} holds ${formatMoney(method.balance)}, which does not cover ${inCurrency(charge, order)}.`);
}

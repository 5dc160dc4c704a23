// The money on an order. Pure.
import { sum } from "../../src/lib/money.js";
import { Refusal, refuse } from "../../src/toolkit/tool.js";
import type { Item, Order, Payment } from "../shop.js";

const signed = ({ type, amount }: Payment): number => (type === "payment" ? amount : -amount);

export const priceOf = (items: readonly Item[]): number => sum(items.map((item) => item.price));

export const stillPaid = ({ payments }: Order): number => sum(payments.map(signed));

/** The methods that now hold the payment, the largest share first. */
export function holders({ payments }: Order): { methodId: string; amount: number }[] {
  const held = new Map<string, number>();
  for (const payment of payments) held.set(payment.methodId, (held.get(payment.methodId) ?? 0) + signed(payment));
  return [...held]
    .map(([methodId, amount]) => ({ methodId, amount }))
    .filter(({ amount }) => amount > 0)
    .sort((a, b) => b.amount - a.amount);
}

/** An item may be listed as often as the order holds it. */
export function pickItems(order: Order, itemIds: readonly string[]): Item[] | Refusal {
  if (itemIds.length === 0) return refuse("Name at least one item.");
  const left = [...order.items];
  const picked: Item[] = [];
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

/** What a requested return or exchange will pay back. */
export function promised(order: Order): number {
  if (order.status === "exchange requested") return Math.max(0, -(order.exchange?.difference ?? 0));
  if (order.status !== "return requested") return 0;
  const items = pickItems(order, order.return?.itemIds ?? []);
  // Where the record does not say what is coming back, all of it may be.
  return priceOf(items instanceof Refusal ? order.items : items);
}

/** Refunds made and refunds promised never exceed what was paid. This is what is left. */
export const refundable = (order: Order): number => Math.max(0, stillPaid(order) - promised(order));

/** Refunds that add up to `amount`, none more than its method holds. */
export function refundsOf(order: Order, amount: number): Payment[] {
  let left = amount;
  return holders(order).flatMap(({ methodId, amount: held }) => {
    const share = Math.min(left, held);
    left -= share;
    return share > 0 ? [{ type: "refund" as const, amount: share, methodId }] : [];
  });
}

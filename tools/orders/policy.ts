// The shop's rules. Each gives a refusal, or nothing if the rule is kept. Pure.
import { toAmount } from "../../src/lib/money.js";
import { DAY } from "../../src/lib/time.js";
import { type Refusal, refuse } from "../../src/toolkit/tool.js";
import type { Backends } from "../backends.js";
import type { Purchase } from "../lookup.js";
import type { Order } from "../shop.js";
import { dayOf, describeMethod, inCurrency } from "../wording.js";
import { priceOf, refundable, stillPaid } from "./ledger.js";

type Policy = Backends["policy"];
type Check = Refusal | undefined;

export const PENDING = ["pending", "pending (item modified)"];

export const windowInDays = (policy: Policy): number => Math.round((policy.return_window / DAY) * 10) / 10;

export function checkStatus(order: Order, allowed: readonly string[], toDo: string): Check {
  if (allowed.includes(order.status)) return undefined;
  return refuse(
    `Order ${order.id} is "${order.status}", and only one that is "${allowed.join('" or "')}" can ${toDo}.`,
  );
}

/** An order that carries no dates has no window. */
export function windowEnd({ deliveredAt, placedAt }: Order, policy: Policy): Date | undefined {
  const start = deliveredAt ?? placedAt;
  return start && new Date(start.getTime() + policy.return_window);
}

/** The last day counts whole. */
export function checkWindow(order: Order, policy: Policy, now = new Date()): Check {
  const end = windowEnd(order, policy);
  if (!end || dayOf(now) <= dayOf(end)) return undefined;
  return refuse(
    `The ${windowInDays(policy)}-day return window for order ${order.id} closed on ${dayOf(end)} (policy.return_window).`,
  );
}

export function checkPayingBack(order: Order, amount: number, policy: Policy): Check {
  if (amount <= 0) return undefined;
  const left = refundable(order);
  if (amount > left) {
    const why = left < stillPaid(order) ? ", because the rest is promised for a return or exchange" : "";
    return refuse(
      `That would pay back ${inCurrency(amount, order)}, but only ${inCurrency(left, order)} can still be refunded on order ${order.id}${why}.`,
    );
  }
  // What has been given back with no goods in return counts too, so that splitting a refund does not get under the limit.
  const earlier = Math.max(0, priceOf(order.items) - stillPaid(order));
  const made = Math.min(
    earlier,
    order.payments.filter(({ type }) => type === "refund").reduce((total, refund) => total + refund.amount, 0),
  );
  const { largest_refund: largest = Number.POSITIVE_INFINITY } = policy;
  if (toAmount({ minor: amount + made, currency: order.currency }) <= largest) return undefined;
  const counting = made > 0 ? `, counting the ${inCurrency(made, order)} already refunded` : "";
  return refuse(
    `That is above the largest refund allowed on one order, ${largest} ${order.currency} (policy.largest_refund)${counting}.`,
  );
}

/** The method must be the customer's, and a gift card must cover what it is charged. */
export function checkMethod({ order, customer }: Purchase, methodId: string, charge = 0): Check {
  const method = customer.paymentMethods.find(({ id }) => id === methodId);
  if (!method) {
    const theirs = customer.paymentMethods.map(({ id }) => id).join(", ") || "none";
    return refuse(`"${methodId}" is not one of this customer's payment methods, which are: ${theirs}.`);
  }
  if (method.balance === undefined) return undefined;
  const card = describeMethod(customer, methodId);
  if (customer.currency !== order.currency)
    return refuse(`The ${card} is in ${customer.currency}, and the order in ${order.currency}.`);
  if (charge <= method.balance) return undefined;
  return refuse(
    `The ${card} holds ${inCurrency(method.balance, customer)}, which does not cover ${inCurrency(charge, order)}.`,
  );
}

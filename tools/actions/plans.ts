// The parts of plans that are the same on every back end. Pure.
import { decimalsOf, formatMoney, sum, toMoney } from "#base/lib/money.js";
import type { Plan } from "#ports/tool/plan.js";
import { type Refusal, refuse } from "#ports/tool/tool.js";
import { methodOf, paidBack, refundsOf, stillPaid } from "../policy/ledger.js";
import { checkPayingBack, type Policy } from "../policy/policy.js";
import type { Address } from "../ports/address.js";
import type { Customer, Order, Payment } from "../ports/shop.js";
import { describeAddress, inCurrency } from "../shared/wording.js";

type About = Pick<Plan, "subject" | "customer" | "outsideMoney" | "refunded" | "sample">;
export type OrderPlan<Effect> = Omit<Plan<Effect>, keyof About>;

export function aboutOrder(order: Order): About {
  const { id, customer, payments, currency } = order;
  const outside = payments.filter(({ ours }) => !ours);
  return {
    subject: { kind: "order", id },
    customer: customer && { id: customer.id, name: customer.name },
    outsideMoney: outside.map(({ type, amount, methodId }) => `${type} ${amount} ${methodId}`).join(", "),
    refunded: { minor: paidBack(order), currency },
    sample: customer?.sample,
  };
}

/** The card's money, for payments that all go the same way. */
export function moneyIn(
  order: Order,
  payments: readonly Payment[],
  timing: NonNullable<Plan["money"]>["timing"],
  describe = (methodId: string): string => methodOf(order, methodId),
): Plan["money"] {
  if (!payments[0]) return undefined;
  const share = ({ amount }: Payment): string => (payments.length > 1 ? `: ${inCurrency(amount, order)}` : "");
  return {
    amount: { minor: sum(payments.map(({ amount }) => amount)), currency: order.currency },
    direction: payments[0].type === "refund" ? "to_customer" : "from_customer",
    timing,
    destination: payments.map((payment) => describe(payment.methodId) + share(payment)).join(" and "),
  };
}

/** Its effect is the refunds to make, one for each method. */
export function planRefund(
  order: Order,
  args: { amount: number; reason: string },
  policy: Policy,
): OrderPlan<Payment[]> | Refusal {
  const { currency } = order;
  if (args.amount <= 0) return refuse("A refund must be more than zero.");
  const amount = toMoney(args.amount, currency);
  if (!amount)
    return refuse(`${args.amount} is not an amount of ${currency}, which has ${decimalsOf(currency)} decimals.`);
  const payments = refundsOf(order, amount.minor);
  const paid = stillPaid(order);
  return (
    checkPayingBack(order, amount.minor, policy) ?? {
      title: `Refund ${formatMoney(amount)} on order ${order.id}`,
      money: moneyIn(order, payments, "now"),
      changes: [
        { label: "Still paid", before: inCurrency(paid, order), after: inCurrency(paid - amount.minor, order) },
      ],
      details: [{ label: "Reason", value: args.reason }],
      effect: payments,
    }
  );
}

/** It is wording and no part of the effect, but a back end may keep it. */
export const reasonOn = ({ details = [] }: Plan): string =>
  details.find(({ label }) => label === "Reason")?.value ?? "";

export const redirection = (order: Order, address: Address): Omit<OrderPlan<unknown>, "effect"> => ({
  title: `Change the address of order ${order.id}`,
  goods: { minor: order.total, currency: order.currency },
  goodsAre: "redirected",
  changes: [{ label: "Ship to", before: describeAddress(order.address), after: describeAddress(address) }],
});

export const newAddressFor = (customer: Customer, address: Address): Omit<Plan, "effect"> => ({
  title: `Change the default address of customer ${customer.id}`,
  subject: { kind: "customer", id: customer.id },
  customer: { id: customer.id, name: customer.name },
  changes: [{ label: "Address", before: describeAddress(customer.address), after: describeAddress(address) }],
  sample: customer.sample,
});

// What the actions on an order share.
import { z } from "zod";
import { sum } from "../../src/lib/money.js";
import type { Plan } from "../../src/toolkit/plan.js";
import { type Action, Refusal } from "../../src/toolkit/tool.js";
import { lookUpOrder, type Purchase } from "../lookup.js";
import type { Change, Payment, Shop } from "../shop.js";
import { type Definition, shopAction } from "../shop-action.js";
import { describeMethod, inCurrency } from "../wording.js";

type Money = NonNullable<Plan["money"]>;
type OfOrder<Kind> = Kind extends { orderId: string } ? Omit<Kind, "orderId" | "customerId"> : never;
type OrderPlan = Omit<Plan<OfOrder<Change>>, "subject" | "customer" | "outsideMoney" | "sample">;

export const itemIds = z.array(z.string()).describe("Item ids from get_order. List an id twice for two of that item");
export const methodId = z.string().describe("The id of one of the customer's payment methods");

/** Finds the order and its customer, and adds to the plan what follows from them. */
export function orderAction<Args extends { order_id: string }>(
  shop: Shop,
  definition: Definition<Args> & {
    plan(args: Args, purchase: Purchase): OrderPlan | Refusal | Promise<OrderPlan | Refusal>;
  },
): Action<Args, Change> {
  return shopAction(shop, {
    ...definition,
    async plan(args, context) {
      const purchase = await lookUpOrder(shop, args.order_id, context);
      if (purchase instanceof Refusal) return purchase;
      const plan = await definition.plan(args, purchase);
      if (plan instanceof Refusal) return plan;
      const { order, customer } = purchase;
      const outside = order.payments.filter(({ ours }) => !ours);
      return {
        ...plan,
        subject: { kind: "order", id: order.id },
        customer: { id: customer.id, name: customer.name },
        effect: { ...plan.effect, orderId: order.id, customerId: customer.id },
        outsideMoney: outside.map(({ type, amount, methodId }) => `${type} ${amount} ${methodId}`).join(", "),
        sample: customer.sample,
      };
    },
  });
}

/** The payment that settles a difference: a charge if it is positive, a refund if negative, and none if zero. */
export function settling(difference: number, methodId: string): Payment[] {
  return difference === 0
    ? []
    : [{ type: difference > 0 ? "payment" : "refund", amount: Math.abs(difference), methodId }];
}

/** The card's money, for payments that all go the same way. */
export function moneyOf(
  { order, customer }: Purchase,
  payments: readonly Payment[],
  timing: Money["timing"],
): Money | undefined {
  if (!payments[0]) return undefined;
  const share = ({ amount }: Payment): string => (payments.length > 1 ? `: ${inCurrency(amount, order)}` : "");
  return {
    amount: { minor: sum(payments.map(({ amount }) => amount)), currency: order.currency },
    direction: payments[0].type === "refund" ? "to_customer" : "from_customer",
    timing,
    destination: payments.map((payment) => describeMethod(customer, payment.methodId) + share(payment)).join(" and "),
  };
}

export const statusChange = ({ order }: Purchase, after: string): NonNullable<Plan["changes"]>[number] => ({
  label: "Status",
  before: order.status,
  after,
});

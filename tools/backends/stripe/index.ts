// Stripe as the shop: a payment stands for an order.
import type { Env } from "#base/config/env.js";
import type { Policy } from "#tools/policy/policy.js";
import type { Shop } from "#tools/ports/shop.js";
import { cancelSubscription } from "./cancel-subscription.js";
import { connectStripe } from "./client.js";
import { findCustomers, loadCustomer } from "./customers.js";
import { listPayments } from "./list-payments.js";
import { loadPayment } from "./payments.js";
import { refundOrder } from "./refund-order.js";

export function openStripe({ STRIPE_SECRET_KEY = "", STRIPE_API_URL }: Env, policy: Policy, timeout: number): Shop {
  const connect = connectStripe(STRIPE_SECRET_KEY, STRIPE_API_URL, timeout);
  return {
    name: "Stripe",
    findCustomers: (query, most, signal) => findCustomers(connect(signal), query, most),
    customer: (id, signal) => loadCustomer(connect(signal), id),
    order: (id, signal) => loadPayment(connect(signal), id),
    tools: [listPayments(connect), refundOrder(connect, policy), cancelSubscription(connect)],
  };
}

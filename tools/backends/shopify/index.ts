// Shopify as the shop, through its Admin GraphQL API.
import type { Env } from "#base/config/env.js";
import type { Policy } from "#tools/policy/policy.js";
import type { Shop } from "#tools/ports/shop.js";
import { cancelOrder } from "./actions/cancel-order.js";
import { changeCustomerAddress } from "./actions/change-customer-address.js";
import { changeOrderAddress } from "./actions/change-order-address.js";
import { changeOrderItems } from "./actions/change-order-items.js";
import { completeReturn } from "./actions/complete-return.js";
import { exchangeItems, returnItems } from "./actions/open-return.js";
import { refundOrder } from "./actions/refund-order.js";
import { connectShopify } from "./api/client.js";
import { findCustomers, loadCustomer } from "./api/customers.js";
import { findOrder } from "./api/orders.js";
import { findProducts, loadProduct } from "./api/products.js";

const ACTIONS = [
  cancelOrder,
  refundOrder,
  returnItems,
  completeReturn,
  exchangeItems,
  changeOrderItems,
  changeOrderAddress,
  changeCustomerAddress,
];

export function openShopify(env: Env, policy: Policy, timeout: number): Shop {
  const connect = connectShopify(env, timeout);
  return {
    name: "Shopify",
    findCustomers: (query, most, signal) => findCustomers(connect(signal), query, most),
    customer: (id, signal) => loadCustomer(connect(signal), id),
    order: (id, signal) => findOrder(connect(signal), id),
    catalogue: {
      products: (nameContains, most, signal) => findProducts(connect(signal), nameContains, most),
      product: (id, signal) => loadProduct(connect(signal), id),
    },
    tools: ACTIONS.map((make) => make({ connect, policy })),
  };
}

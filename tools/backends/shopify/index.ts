import type { Env } from "../../../src/config/env.js";
import type { Policy } from "../../orders/policy.js";
import type { Shop } from "../../shop.js";
import { cancelOrder } from "./actions/cancel-order.js";
import { changeCustomerAddress } from "./actions/change-customer-address.js";
import { changeOrderAddress } from "./actions/change-order-address.js";
import { changeOrderItems } from "./actions/change-order-items.js";
import { completeReturn } from "./actions/complete-return.js";
import { exchangeItems, returnItems } from "./actions/open-return.js";
import { refundOrder } from "./actions/refund-order.js";
import { connectShopify } from "./client.js";
import { findCustomers, loadCustomer } from "./customers.js";
import { findOrder } from "./orders.js";
import { findProducts, loadProduct } from "./products.js";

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

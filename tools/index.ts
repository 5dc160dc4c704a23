import type { Tool } from "../src/toolkit/tool.js";
import type { Backends } from "./backends.js";
import { calculate } from "./calculate.js";
import { getProduct } from "./catalogue/get-product.js";
import { listProducts } from "./catalogue/list-products.js";
import { changeCustomerAddress } from "./customers/change-customer-address.js";
import { emailCustomer } from "./customers/email-customer.js";
import { findCustomer } from "./customers/find-customer.js";
import { getCustomer } from "./customers/get-customer.js";
import { createTicket } from "./helpdesk/create-ticket.js";
import { getTicket } from "./helpdesk/get-ticket.js";
import { handOff } from "./helpdesk/hand-off.js";
import { cancelOrder } from "./orders/cancel-order.js";
import { changeOrderAddress } from "./orders/change-order-address.js";
import { changeOrderItems } from "./orders/change-order-items.js";
import { changeOrderPayment } from "./orders/change-order-payment.js";
import { checkRefundPolicy } from "./orders/check-refund-policy.js";
import { completeReturn } from "./orders/complete-return.js";
import { exchangeItems } from "./orders/exchange-items.js";
import { getOrder } from "./orders/get-order.js";
import { refundOrder } from "./orders/refund-order.js";
import { returnItems } from "./orders/return-items.js";
import { searchKnowledge } from "./search-knowledge.js";

type Maker = (backends: Backends) => Tool;

const DIRECT: Maker[] = [
  findCustomer,
  getCustomer,
  getOrder,
  listProducts,
  getProduct,
  checkRefundPolicy,
  searchKnowledge,
  getTicket,
  calculate,
  createTicket,
  handOff,
];

/** By name, because the configuration is checked against these before any back end is opened. */
const ACTIONS: Record<string, Maker> = {
  cancel_order: cancelOrder,
  refund_order: refundOrder,
  return_items: returnItems,
  complete_return: completeReturn,
  exchange_items: exchangeItems,
  change_order_items: changeOrderItems,
  change_order_payment: changeOrderPayment,
  change_order_address: changeOrderAddress,
  change_customer_address: changeCustomerAddress,
  email_customer: emailCustomer,
};

export const ACTION_NAMES = Object.keys(ACTIONS);

/** Always in the same order, so that the provider's prompt cache hits. */
export function createTools(backends: Backends): Tool[] {
  return [...DIRECT, ...Object.values(ACTIONS)].map((make) =>
    make === calculate ? calculate() : { backend: "the built-in store", ...make(backends) },
  );
}

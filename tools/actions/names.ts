/** Of every built-in back end. The configuration is checked against these before any back end is loaded. */
export const ACTION_NAMES = [
  "cancel_order",
  "refund_order",
  "return_items",
  "complete_return",
  "exchange_items",
  "change_order_items",
  "change_order_payment",
  "change_order_address",
  "change_customer_address",
  "email_customer",
  "cancel_subscription",
  "reply_to_ticket",
];

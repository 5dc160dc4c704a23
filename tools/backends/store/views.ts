// The store's rows as the tools see them. Pure.
import type { Address, Customer, Order, Product } from "../../shop.js";
import { orderSchema, productSchema, type UserRecord, userSchema } from "./records.js";
import type { storeCustomers, storeOrders, storeProducts } from "./tables.js";

function toAddress({ address1, address2, city, state, country, zip }: UserRecord["address"]): Address {
  return { address1, address2: address2 ?? "", city, state, country, zip };
}

const toOptions = (options: object): Record<string, string> =>
  Object.fromEntries(Object.entries(options).map(([name, value]) => [name, String(value)]));

const toDate = (text: string | null | undefined): Date | undefined => (text ? new Date(text) : undefined);

export function toProduct({ id, currency, record }: typeof storeProducts.$inferSelect): Product {
  const { name, variants } = productSchema.parse(record);
  return {
    id,
    name,
    currency,
    variants: Object.values(variants).map(({ item_id, options, price, available }) => ({
      id: item_id,
      productId: id,
      name,
      options: toOptions(options),
      price,
      available,
    })),
  };
}

export function toCustomer(
  { id, currency, sample, record }: typeof storeCustomers.$inferSelect,
  orders: Customer["orders"],
): Customer {
  const { name, email, address, payment_methods } = userSchema.parse(record);
  return {
    id,
    name: `${name.first_name} ${name.last_name}`.trim(),
    email,
    address: toAddress(address),
    currency,
    paymentMethods: Object.values(payment_methods).map(({ id, source, brand, last_four, balance }) => ({
      id,
      label: `${brand ?? source.replaceAll("_", " ")}${last_four ? ` ending ${last_four}` : ""}`,
      balance: source === "gift_card" ? (balance ?? 0) : undefined,
    })),
    orders,
    sample,
  };
}

export function toOrder({ id, customerId, currency, ownPayments, record }: typeof storeOrders.$inferSelect): Order {
  const order = orderSchema.parse(record);
  return {
    id,
    customerId,
    currency,
    status: order.status,
    address: toAddress(order.address),
    items: order.items.map(({ item_id, product_id, name, options, price }) => ({
      id: item_id,
      productId: product_id,
      name,
      options: toOptions(options),
      price,
    })),
    payments: order.payment_history.map(({ transaction_type, amount, payment_method_id }, index) => ({
      type: transaction_type,
      amount,
      methodId: payment_method_id,
      ours: ownPayments.includes(index),
    })),
    tracking: order.fulfillments.flatMap(({ tracking_id }) => tracking_id),
    placedAt: toDate(order.placed_at),
    deliveredAt: toDate(order.delivered_at),
    note: order.note ?? undefined,
    return: order.return_items
      ? { itemIds: order.return_items, methodId: order.return_payment_method_id ?? "" }
      : undefined,
    exchange: order.exchange_items
      ? {
          itemIds: order.exchange_items,
          newItemIds: order.exchange_new_items ?? [],
          methodId: order.exchange_payment_method_id ?? "",
          difference: order.exchange_price_difference ?? 0,
        }
      : undefined,
  };
}

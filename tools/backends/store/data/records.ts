// The store's records, in the shape of the τ²-bench retail `db.json`. A snapshot gives their amounts as decimals, and
// the database as whole minor units. Fields that are not named here are kept as they came.
import { z } from "zod";
import { currencySchema } from "#base/lib/money.js";

const id = z
  .string()
  .refine(
    (text) => text !== "" && text === text.trim() && text.length <= 200,
    "must have 1 to 200 characters and no space around it",
  );
const amount = z.number().nonnegative("cannot be negative");
const date = z.union(
  [z.iso.date(), z.iso.datetime({ offset: true })],
  "must be a date such as 2026-03-01 or 2026-03-01T09:30:00Z",
);
const options = z.record(z.string(), z.union([z.string(), z.number(), z.boolean()]));

const address = z.looseObject({
  address1: z.string(),
  address2: z.string().nullish(),
  city: z.string(),
  country: z.string(),
  state: z.string(),
  zip: z.string(),
});

export const productSchema = z.looseObject({
  name: z.string(),
  product_id: id,
  variants: z.record(z.string(), z.looseObject({ item_id: id, options, available: z.boolean(), price: amount })),
});

const methodSchema = z
  .looseObject({
    source: z.string(),
    id,
    brand: z.string().nullish(),
    last_four: z.string().nullish(),
    balance: amount.nullish(),
  })
  .refine(({ source, balance }) => source !== "gift_card" || typeof balance === "number", {
    path: ["balance"],
    error: "is missing, and a gift card needs one",
  });

export const userSchema = z.looseObject({
  user_id: id,
  name: z.looseObject({ first_name: z.string(), last_name: z.string() }),
  address,
  email: z.string(),
  payment_methods: z.record(z.string(), methodSchema),
  orders: z.array(id),
});

export const orderSchema = z.looseObject({
  order_id: id,
  user_id: id,
  address,
  items: z.array(z.looseObject({ name: z.string(), product_id: id, item_id: id, price: amount, options })),
  status: z.enum([
    "pending",
    "pending (item modified)",
    "processed",
    "delivered",
    "cancelled",
    "exchange requested",
    "return requested",
    "returned",
  ]),
  fulfillments: z.array(z.looseObject({ tracking_id: z.array(z.string()), item_ids: z.array(z.string()) })),
  payment_history: z.array(
    z.looseObject({ transaction_type: z.enum(["payment", "refund"]), amount, payment_method_id: id }),
  ),
  cancel_reason: z.string().nullish(),
  return_items: z.array(id).nullish(),
  return_payment_method_id: id.nullish(),
  exchange_items: z.array(id).nullish(),
  exchange_new_items: z.array(id).nullish(),
  exchange_payment_method_id: id.nullish(),
  exchange_price_difference: z.number().nullish(),
  currency: currencySchema.nullish(),
  placed_at: date.nullish(),
  delivered_at: date.nullish(),
  note: z.string().nullish(),
});

export const ticketSchema = z.looseObject({
  ticket_id: id,
  subject: z.string(),
  body: z.string(),
  status: z.string(),
  user_id: id.nullish(),
  order_id: id.nullish(),
});

export const snapshotSchema = z.looseObject({
  currency: currencySchema.optional(),
  sample: z.boolean().optional(),
  products: z.record(z.string(), productSchema),
  users: z.record(z.string(), userSchema),
  orders: z.record(z.string(), orderSchema),
  tickets: z.record(z.string(), ticketSchema).optional(),
  emails: z.array(z.looseObject({ user_id: id, to: z.string(), subject: z.string(), body: z.string() })).optional(),
});

export type UserRecord = z.infer<typeof userSchema>;
export type OrderRecord = z.infer<typeof orderSchema>;
export type Snapshot = z.infer<typeof snapshotSchema>;

export const currencyOf = (snapshot: Pick<Snapshot, "currency">): string => snapshot.currency ?? "USD";

export type Path = readonly PropertyKey[];

/** Replaces every amount in a snapshot, in place. */
export function convertAmounts(
  snapshot: Snapshot,
  convert: (amount: number, currency: string, path: Path) => number,
): void {
  const currency = currencyOf(snapshot);
  for (const [key, { variants }] of Object.entries(snapshot.products)) {
    for (const [item, variant] of Object.entries(variants)) {
      variant.price = convert(variant.price, currency, ["products", key, "variants", item, "price"]);
    }
  }
  for (const [key, { payment_methods }] of Object.entries(snapshot.users)) {
    for (const [name, method] of Object.entries(payment_methods)) {
      method.balance &&= convert(method.balance, currency, ["users", key, "payment_methods", name, "balance"]);
    }
  }
  for (const [key, order] of Object.entries(snapshot.orders)) {
    const inOrder = (value: number, ...path: Path): number =>
      convert(value, order.currency ?? currency, ["orders", key, ...path]);
    for (const [i, item] of order.items.entries()) item.price = inOrder(item.price, "items", i, "price");
    for (const [i, payment] of order.payment_history.entries())
      payment.amount = inOrder(payment.amount, "payment_history", i, "amount");
    order.exchange_price_difference &&= inOrder(order.exchange_price_difference, "exchange_price_difference");
  }
}

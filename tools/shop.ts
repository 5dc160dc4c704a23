// What the tools need from a commerce back end. Money is in minor units of the record's currency.
import { z } from "zod";
import type { Execution } from "../src/toolkit/tool.js";

const addressSchema = z.object({
  address1: z.string(),
  address2: z.string(),
  city: z.string(),
  state: z.string(),
  country: z.string(),
  zip: z.string(),
});
export type Address = z.infer<typeof addressSchema>;

const itemSchema = z.object({
  id: z.string(),
  productId: z.string(),
  name: z.string(),
  options: z.record(z.string(), z.string()),
  price: z.int(),
});
export type Item = z.infer<typeof itemSchema>;

const paymentSchema = z.object({ type: z.enum(["payment", "refund"]), amount: z.int(), methodId: z.string() });
export type Payment = z.infer<typeof paymentSchema>;

interface PaymentMethod {
  id: string;
  /** Such as "visa ending 4242". */
  label: string;
  /** Only a gift card has one. */
  balance?: number;
}

export interface Customer {
  id: string;
  name: string;
  email: string;
  address: Address;
  currency: string;
  paymentMethods: PaymentMethod[];
  orders: { id: string; status: string }[];
  sample: boolean;
}

export interface Order {
  id: string;
  customerId: string;
  status: string;
  currency: string;
  address: Address;
  items: Item[];
  /** `ours` if it was made through the bot. */
  payments: (Payment & { ours: boolean })[];
  tracking: string[];
  placedAt?: Date;
  deliveredAt?: Date;
  note?: string;
  return?: { itemIds: string[]; methodId: string };
  /** `difference` is what the customer will pay, or if negative, get back. */
  exchange?: { itemIds: string[]; newItemIds: string[]; methodId: string; difference: number };
}

export interface Product {
  id: string;
  name: string;
  currency: string;
  variants: (Item & { available: boolean })[];
}

const onOrder = { orderId: z.string(), customerId: z.string(), payments: z.array(paymentSchema) };
const itemIds = z.array(z.string());

/** The effect of a plan: one change, whole, with the payments that go with it. */
export const changeSchema = z.discriminatedUnion("kind", [
  z.object({ kind: z.literal("cancel"), ...onOrder, reason: z.string() }),
  z.object({ kind: z.literal("refund"), ...onOrder }),
  z.object({ kind: z.literal("return"), ...onOrder, itemIds, methodId: z.string() }),
  z.object({ kind: z.literal("complete_return"), ...onOrder, itemIds }),
  z.object({
    kind: z.literal("exchange"),
    ...onOrder,
    itemIds,
    newItemIds: itemIds,
    methodId: z.string(),
    difference: z.int(),
  }),
  z.object({ kind: z.literal("items"), ...onOrder, swaps: z.array(z.object({ itemId: z.string(), to: itemSchema })) }),
  z.object({ kind: z.literal("payment"), ...onOrder }),
  z.object({ kind: z.literal("order_address"), ...onOrder, address: addressSchema }),
  z.object({ kind: z.literal("customer_address"), customerId: z.string(), address: addressSchema }),
]);
export type Change = z.infer<typeof changeSchema>;

interface CustomerQuery {
  email?: string;
  firstName?: string;
  lastName?: string;
  zip?: string;
}

export interface Shop {
  /** Those that match everything given, in any letter case. */
  findCustomers(query: CustomerQuery, most: number): Promise<Customer[]>;
  customer(id: string): Promise<Customer | undefined>;
  /** `W1`, `w1` and `#W1` find the same order. */
  order(id: string): Promise<Order | undefined>;
  products(nameContains: string): Promise<Product[]>;
  product(id: string): Promise<Product | undefined>;
  /** Makes the change once for each key. */
  apply(change: Change, key: string): Promise<Execution>;
  /** What came of the change with this key, if there was one. */
  applied(key: string): Promise<Execution | undefined>;
}

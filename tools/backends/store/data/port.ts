// What the store's own actions need from it, beyond what any shop gives.
import { z } from "zod";
import type { Execution, Refusal } from "#ports/tool/tool.js";
import type { Policy } from "#tools/policy/policy.js";
import { addressSchema } from "#tools/ports/address.js";
import type { Catalogue, Customer, Order, Product, Shop } from "#tools/ports/shop.js";

const itemSchema = z.object({
  id: z.string(),
  productId: z.string(),
  name: z.string(),
  options: z.record(z.string(), z.string()),
  price: z.int(),
});
export type StoreItem = z.infer<typeof itemSchema>;

const paymentSchema = z.object({ type: z.enum(["payment", "refund"]), amount: z.int(), methodId: z.string() });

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

export interface StoreCustomer extends Customer {
  address: NonNullable<Customer["address"]>;
  currency: string;
}

export interface StoreOrder extends Order {
  customer: StoreCustomer;
  address: NonNullable<Order["address"]>;
  /** One for each unit. */
  items: StoreItem[];
  return?: { itemIds: string[]; methodId: string };
}

export interface Purchase {
  order: StoreOrder;
  customer: StoreCustomer;
}

export interface Store extends Omit<Shop, "tools"> {
  catalogue: Catalogue & { product(id: string): Promise<Product<StoreItem> | undefined> };
  customer(id: string): Promise<StoreCustomer | undefined>;
  order(id: string): Promise<StoreOrder | Refusal>;
  /** Makes the change once for each key. */
  apply(change: Change, key: string): Promise<Execution>;
  /** What came of the change with this key, if there was one. */
  applied(key: string): Promise<Execution | undefined>;
}

export interface Dependencies {
  shop: Store;
  policy: Policy;
}

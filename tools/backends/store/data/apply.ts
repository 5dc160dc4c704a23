// Makes a change in the store: whole, and once for each key.
import { eq } from "drizzle-orm";
import type { Db } from "#base/db/database.js";
import { sum } from "#base/lib/money.js";
import { type Execution, Refusal, refuse } from "#ports/tool/tool.js";
import { stillPaid } from "#tools/policy/ledger.js";
import type { Payment } from "#tools/ports/shop.js";
import { inCurrency } from "#tools/shared/wording.js";
import type { Change, StoreCustomer } from "./port.js";
import { type OrderRecord, orderSchema, type UserRecord, userSchema } from "./records.js";
import { PENDING } from "./rules.js";
import { customerColumns, lockStore } from "./snapshots.js";
import { storeChanges, storeCustomers, storeOrders } from "./tables.js";
import { toCustomer, toOrder } from "./views.js";

type OrderChange = Exclude<Change, { kind: "customer_address" }>;

interface Edit {
  /** The statuses in which it can be made. Any, if there are none. */
  from?: readonly string[];
  set?: Partial<OrderRecord>;
  summary?: string;
}

function swapItems(items: OrderRecord["items"], { swaps }: Change & { kind: "items" }): OrderRecord["items"] {
  const left = [...swaps];
  return items.map((item) => {
    const index = left.findIndex(({ itemId }) => itemId === item.item_id);
    const to = index < 0 ? undefined : left.splice(index, 1)[0]?.to;
    return to ? { ...item, item_id: to.id, price: to.price, options: to.options } : item;
  });
}

function editFor(change: OrderChange, order: OrderRecord): Edit {
  switch (change.kind) {
    case "refund":
      return {};
    case "cancel":
      return {
        from: ["pending"],
        set: { status: "cancelled", cancel_reason: change.reason },
        summary: "The order is cancelled.",
      };
    case "return":
      return {
        from: ["delivered"],
        set: { status: "return requested", return_items: change.itemIds, return_payment_method_id: change.methodId },
        summary: "The return is recorded. No money moves until the parcel is back.",
      };
    case "complete_return":
      return { from: ["return requested"], set: { status: "returned" }, summary: "The return is complete." };
    case "exchange":
      return {
        from: ["delivered"],
        set: {
          status: "exchange requested",
          exchange_items: change.itemIds.toSorted(),
          exchange_new_items: change.newItemIds.toSorted(),
          exchange_payment_method_id: change.methodId,
          exchange_price_difference: change.difference,
        },
        summary: "The exchange is recorded. No money has moved yet.",
      };
    case "items":
      return {
        from: ["pending"],
        set: { status: "pending (item modified)", items: swapItems(order.items, change) },
        summary: "The items are changed.",
      };
    case "payment":
      return { from: PENDING };
    case "order_address":
      return {
        from: PENDING,
        set: { address: { ...order.address, ...change.address } },
        summary: "The order has its new address.",
      };
  }
}

/** Gift cards are shared between orders, so a plan made on one order cannot vouch for a balance. */
function moveBalances(user: UserRecord, payments: readonly Payment[]): Refusal | undefined {
  for (const { type, amount, methodId } of payments) {
    const method = user.payment_methods[methodId];
    if (!method) return refuse(`The customer no longer has the payment method ${methodId}.`);
    if (method.source !== "gift_card") continue;
    method.balance = (method.balance ?? 0) + (type === "refund" ? amount : -amount);
    if (method.balance < 0) return refuse(`The gift card ${methodId} no longer covers the charge.`);
  }
  return undefined;
}

function describePayments(payments: readonly Payment[], order: { currency: string }): string[] {
  return (["payment", "refund"] as const).flatMap((type) => {
    const total = sum(payments.filter((payment) => payment.type === type).map(({ amount }) => amount));
    return total > 0 ? [`${inCurrency(total, order)} was ${type === "refund" ? "refunded" : "charged"}.`] : [];
  });
}

async function changeOrder(
  tx: Db,
  change: OrderChange,
  user: UserRecord,
  owner: StoreCustomer,
): Promise<string | Refusal> {
  const [row] = await tx.select().from(storeOrders).where(eq(storeOrders.id, change.orderId)).for("update");
  if (row?.customerId !== change.customerId) return refuse(`Order ${change.orderId} is no longer in the store.`);
  const before = orderSchema.parse(row.record);
  const { from, set, summary } = editFor(change, before);
  if (from && !from.includes(before.status)) return refuse(`The order is now "${before.status}".`);

  const entries = change.payments.map(({ type, amount, methodId }) => ({
    transaction_type: type,
    amount,
    payment_method_id: methodId,
  }));
  const record = { ...before, ...set, payment_history: [...before.payment_history, ...entries] };
  const after = toOrder({ ...row, record }, owner);
  if (stillPaid(after) < after.promised) return refuse("It would pay back more than was paid on the order.");
  const refusal = moveBalances(user, change.payments);
  if (refusal) return refusal;

  const ownPayments = [...row.ownPayments, ...entries.map((_, i) => before.payment_history.length + i)];
  await tx.update(storeOrders).set({ record, ownPayments }).where(eq(storeOrders.id, row.id));
  return [summary, ...describePayments(change.payments, row)].filter(Boolean).join(" ");
}

export async function findChange(db: Db, key: string): Promise<Execution | undefined> {
  const [row] = await db.select().from(storeChanges).where(eq(storeChanges.idempotencyKey, key));
  return row && { status: "done", summary: row.summary };
}

export function applyChange(db: Db, change: Change, key: string): Promise<Execution> {
  return db.transaction(async (tx): Promise<Execution> => {
    await lockStore(tx, "shared");
    // Two attempts under one key take turns at the customer's row, so the second finds what the first did.
    const [customer] = await tx
      .select()
      .from(storeCustomers)
      .where(eq(storeCustomers.id, change.customerId))
      .for("update");
    const earlier = await findChange(tx, key);
    if (earlier) return earlier;
    if (!customer) return { status: "failed", summary: `Customer ${change.customerId} is no longer in the store.` };

    const user = userSchema.parse(customer.record);
    if (change.kind === "customer_address") user.address = { ...user.address, ...change.address };
    const summary =
      change.kind === "customer_address"
        ? "The customer has their new address."
        : await changeOrder(tx, change, user, toCustomer(customer, []));
    if (summary instanceof Refusal) return { status: "failed", summary: summary.reason };
    await tx.update(storeCustomers).set(customerColumns(user)).where(eq(storeCustomers.id, customer.id));
    await tx.insert(storeChanges).values({ idempotencyKey: key, summary });
    return { status: "done", summary };
  });
}

import { and, type Column, eq, inArray, type SQL, sql } from "drizzle-orm";
import type { Db } from "#base/db/database.js";
import { fold, orderKey } from "#base/lib/text.js";
import { refuse } from "#ports/tool/tool.js";
import { applyChange, findChange } from "./apply.js";
import type { Store, StoreCustomer } from "./port.js";
import { storeCustomers, storeOrders, storeProducts } from "./tables.js";
import { toCustomer, toOrder, toProduct } from "./views.js";

export const STORE = "the built-in store";

const matches = (column: Column, text: string | undefined): SQL | undefined =>
  text === undefined ? undefined : eq(column, fold(text));

export function storeShop(db: Db): Store {
  async function customersWhere(condition: SQL | undefined, most: number): Promise<StoreCustomer[]> {
    const rows = await db.select().from(storeCustomers).where(condition).orderBy(storeCustomers.position).limit(most);
    const ids = rows.map(({ id }) => id);
    const orders = await db
      .select({
        id: storeOrders.id,
        customerId: storeOrders.customerId,
        status: sql<string>`${storeOrders.record} ->> 'status'`,
      })
      .from(storeOrders)
      .where(inArray(storeOrders.customerId, ids))
      .orderBy(storeOrders.position);
    return rows.map((row) =>
      toCustomer(
        row,
        orders.filter(({ customerId }) => customerId === row.id),
      ),
    );
  }

  const customer: Store["customer"] = async (id) => (await customersWhere(eq(storeCustomers.id, id), 1))[0];

  return {
    name: STORE,
    findCustomers: ({ email, firstName, lastName, zip }, most) =>
      customersWhere(
        and(
          matches(storeCustomers.emailKey, email),
          matches(storeCustomers.firstNameKey, firstName),
          matches(storeCustomers.lastNameKey, lastName),
          matches(storeCustomers.zipKey, zip),
        ),
        most,
      ),
    customer,
    async order(id) {
      const [row] = await db
        .select()
        .from(storeOrders)
        .where(eq(storeOrders.lookupKey, orderKey(id)));
      const owner = row && (await customer(row.customerId));
      return row && owner ? toOrder(row, owner) : refuse(`There is no order "${id}". Check the number.`);
    },
    catalogue: {
      async products(nameContains, most) {
        const named = sql`strpos(${storeProducts.nameKey}, ${fold(nameContains)}) > 0`;
        const rows = await db.select().from(storeProducts).where(named).orderBy(storeProducts.nameKey).limit(most);
        return rows
          .map(toProduct)
          .map(({ id, name, variants }) => ({ id, name, available: variants.filter((each) => each.available).length }));
      },
      async product(id) {
        const [row] = await db.select().from(storeProducts).where(eq(storeProducts.id, id));
        return row && toProduct(row);
      },
    },
    apply: (change, key) => applyChange(db, change, key),
    applied: (key) => findChange(db, key),
  };
}

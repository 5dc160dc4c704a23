import { and, type Column, eq, inArray, type SQL, sql } from "drizzle-orm";
import type { Db } from "../../../src/db/database.js";
import { fold, orderKey } from "../../../src/lib/text.js";
import type { Customer, Shop } from "../../shop.js";
import { applyChange, findChange } from "./apply.js";
import { storeCustomers, storeOrders, storeProducts } from "./tables.js";
import { toCustomer, toOrder, toProduct } from "./views.js";

const matches = (column: Column, text: string | undefined): SQL | undefined =>
  text === undefined ? undefined : eq(column, fold(text));

export function storeShop(db: Db): Shop {
  async function customersWhere(condition: SQL | undefined, most: number): Promise<Customer[]> {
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

  return {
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
    customer: async (id) => (await customersWhere(eq(storeCustomers.id, id), 1))[0],
    async order(id) {
      const [row] = await db
        .select()
        .from(storeOrders)
        .where(eq(storeOrders.lookupKey, orderKey(id)));
      return row && toOrder(row);
    },
    async products(nameContains) {
      const named = sql`strpos(${storeProducts.nameKey}, ${fold(nameContains)}) > 0`;
      return (await db.select().from(storeProducts).where(named).orderBy(storeProducts.nameKey)).map(toProduct);
    },
    async product(id) {
      const [row] = await db.select().from(storeProducts).where(eq(storeProducts.id, id));
      return row && toProduct(row);
    },
    apply: (change, key) => applyChange(db, change, key),
    applied: (key) => findChange(db, key),
  };
}

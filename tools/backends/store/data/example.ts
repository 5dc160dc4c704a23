import { desc, eq, sql } from "drizzle-orm";
import type { Db } from "#base/db/database.js";
import { storeCustomers, storeOrders } from "./tables.js";

/** An order to use in examples: the first that has been delivered, if any has. */
export async function exampleOrder(db: Db): Promise<{ id: string; sample: boolean } | undefined> {
  const [row] = await db
    .select({ id: storeOrders.id, sample: storeCustomers.sample })
    .from(storeOrders)
    .innerJoin(storeCustomers, eq(storeCustomers.id, storeOrders.customerId))
    .orderBy(desc(sql`${storeOrders.record} ->> 'status' = 'delivered'`), storeOrders.position)
    .limit(1);
  return row;
}

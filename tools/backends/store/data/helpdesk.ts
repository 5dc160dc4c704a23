import { eq, type SQL, sql } from "drizzle-orm";
import { type Db, only } from "#base/db/database.js";
import { orderKey } from "#base/lib/text.js";
import type { Helpdesk, Ticket } from "#tools/ports/helpdesk.js";
import { ticketSchema } from "./records.js";
import { STORE } from "./shop.js";
import { lockStore } from "./snapshots.js";
import { storeCustomers, storeTickets } from "./tables.js";

async function ticketWhere(db: Db, condition: SQL): Promise<Ticket | undefined> {
  const [row] = await db.select().from(storeTickets).where(condition);
  if (!row) return undefined;
  const { subject, body, status, user_id, order_id } = ticketSchema.parse(row.record);
  return { id: row.id, subject, body, status, customerId: user_id ?? undefined, orderId: order_id ?? undefined };
}

const aboutNoSample = sql`not exists (select from ${storeCustomers}
  where ${storeCustomers.sample} and ${storeCustomers.id} = ${storeTickets.record} ->> 'user_id')`;

/** Without `samples`, tickets about the sample shop's customers are not found. */
export function storeHelpdesk(db: Db, { samples }: { samples: boolean }): Helpdesk {
  return {
    name: STORE,
    tools: [],
    ticket: (id) =>
      ticketWhere(
        db,
        sql`lower(ltrim(${storeTickets.id}, '#')) = ${orderKey(id)} and (${samples} or ${aboutNoSample})`,
      ),
    open: (ticket, key) =>
      db.transaction(async (tx) => {
        // Numbers go on from the highest in the store, which may have been imported, so no sequence can give them.
        await lockStore(tx, "alone");
        const earlier = await ticketWhere(tx, eq(storeTickets.idempotencyKey, key));
        if (earlier) return earlier;
        const next = sql<string>`'T' || (coalesce(max(substring(${storeTickets.id} from '\\d+')::numeric), 0) + 1)`;
        const { id } = only(await tx.select({ id: next }).from(storeTickets));
        const { subject, body, customerId, orderId } = ticket;
        const record = { ticket_id: id, subject, body, status: "open", user_id: customerId, order_id: orderId };
        await tx.insert(storeTickets).values({ id, idempotencyKey: key, record });
        return { ...ticket, id, status: "open" };
      }),
  };
}

import { isNotNull, type SQL, type SQLWrapper, sql } from "drizzle-orm";
import { bigint, boolean, index, jsonb, pgTable, text } from "drizzle-orm/pg-core";
import { instant } from "#base/db/database.js";

/** An index entry has a greatest size, and an order's id has none. */
export const LONGEST_ORDER_KEY = 100;

/**
 * The start of `orderKey` for an id in printable ASCII with no space. Any other id gives "", because the database does not
 * fold Unicode as JavaScript does.
 */
export const plainOrderKey = (orderId: SQLWrapper): SQL =>
  sql`(case when ${orderId} collate "C" ~ '^[!-~]+$' then left(lower(regexp_replace(${orderId}, '^#', '') collate "C"), ${sql.raw(String(LONGEST_ORDER_KEY))}) else '' end)`;

/** Who asked and who acted, in lower case, each with and without their platform. A migration defines the function. */
export const peopleIn = (row: Record<"requesters" | "actor", SQLWrapper>): SQL =>
  sql`audit_people(${row.requesters}, ${row.actor})`;

/** Triggers refuse every update, delete and truncate. It holds ids, amounts and decisions, and no personal text. */
export const audit = pgTable(
  "audit",
  {
    seq: bigint({ mode: "number" }).primaryKey(),
    at: instant().notNull(),
    event: text().notNull(),
    /** Who clicked or ran a command. Null for what the bot or the model did. */
    actor: text(),
    requesters: text().array().notNull(),
    threadKey: text().notNull(),
    approvalId: text(),
    tool: text(),
    orderId: text(),
    customerIds: text().array().notNull(),
    facts: jsonb().notNull(),
    textHash: text(),
    previousHash: text().notNull(),
    hash: text().notNull(),
  },
  (table) => [
    index("audit_at").on(table.at),
    index("audit_order").on(plainOrderKey(table.orderId)).where(isNotNull(table.orderId)),
    // A list of pending entries would be emptied now and then by a writer for whom every other is waiting.
    index("audit_person").using("gin", peopleIn(table)).with({ fastupdate: "off" }),
  ],
);

/** Apart from the chain, so that it can be erased. Without its salt, a row's hash gives nothing away. */
export const auditTexts = pgTable("audit_texts", {
  seq: bigint({ mode: "number" }).primaryKey(),
  salt: text().notNull(),
  text: text().notNull(),
});

/** One row. Writers queue on it, and it shows when rows have been cut from the end. */
export const auditHead = pgTable("audit_head", {
  single: boolean().primaryKey().default(true),
  seq: bigint({ mode: "number" }).notNull(),
  hash: text().notNull(),
});

import { bigint, boolean, index, jsonb, pgTable, text } from "drizzle-orm/pg-core";
import { instant } from "../db/database.js";

/** Triggers refuse every update, delete and truncate. It holds ids, amounts and decisions, and no personal text. */
export const audit = pgTable(
  "audit",
  {
    seq: bigint({ mode: "number" }).primaryKey(),
    at: instant().notNull(),
    event: text().notNull(),
    /** Who clicked. Null for what the bot or the model did. */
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
  (table) => [index("audit_at").on(table.at)],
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

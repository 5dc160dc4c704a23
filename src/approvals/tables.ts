import { isNotNull, sql } from "drizzle-orm";
import {
  bigint,
  bigserial,
  boolean,
  index,
  integer,
  json,
  pgTable,
  primaryKey,
  text,
  unique,
} from "drizzle-orm/pg-core";
import { CHOICES } from "../chat/events.js";
import { threads } from "../chat/tables.js";
import { instant } from "../db/database.js";
import { TIERS } from "./rules.js";
import { STATES } from "./states.js";

export const approvals = pgTable(
  "approvals",
  {
    /** Also the idempotency key. */
    id: text().primaryKey(),
    /** The order of proposal. */
    serial: bigserial({ mode: "number" }),
    lane: text().notNull(),
    threadKey: text()
      .notNull()
      .references(() => threads.key),
    place: json().notNull(),
    /** The places outside its thread where its card also stands. */
    copies: json().notNull().default([]),
    /** Its thread is a direct message, which no approver can see. */
    direct: boolean().notNull(),
    tool: text().notNull(),
    args: json().notNull(),
    plan: json().notNull(),
    /** Such as `order:#W1`. */
    subject: text().notNull(),
    state: text({ enum: STATES }).notNull(),
    tier: text({ enum: TIERS }).notNull(),
    /** Other money on the subject that counts towards the tier, in minor units. */
    counted: bigint({ mode: "number" }).notNull(),
    requesters: text().array().notNull(),
    approvedBy: text().array().notNull().default([]),
    approvedAt: instant(),
    selfConfirmedBy: text(),
    /** Who denied it, withdrew it, or said what came of it. */
    settledBy: text(),
    result: text(),
    /** Why it was denied. */
    reason: text(),
    /** Its personal text has been removed. */
    erased: boolean().notNull().default(false),
    /** Tries at the present state's work. */
    attempts: integer().notNull().default(0),
    /** When a worker should next look, or null once it is settled. */
    dueAt: instant(),
    expiresAt: instant().notNull(),
    createdAt: instant().notNull().defaultNow(),
  },
  (table) => [
    index("approvals_due").on(table.lane, table.dueAt).where(isNotNull(table.dueAt)),
    index("approvals_undecided").on(table.lane).where(sql`${table.state} in ('pending', 'unknown')`),
    index("approvals_requesters").using("gin", table.requesters),
    index("approvals_with_text").on(table.createdAt).where(sql`not ${table.erased}`),
    index("approvals_subject").on(table.subject),
    index("approvals_thread").on(table.threadKey),
    index("approvals_self_confirmed").on(table.selfConfirmedBy, table.approvedAt),
  ],
);

const approvalId = () =>
  text()
    .notNull()
    .references(() => approvals.id, { onDelete: "cascade" });

/** The messages that show an approval's card. */
export const cardMessages = pgTable(
  "card_messages",
  { approvalId: approvalId(), line: text().notNull(), messageId: text().notNull() },
  (table) => [primaryKey({ columns: [table.approvalId, table.line, table.messageId] })],
);

export const clicks = pgTable(
  "clicks",
  {
    id: bigserial({ mode: "number" }).primaryKey(),
    approvalId: approvalId(),
    interactionId: text().notNull(),
    lane: text().notNull(),
    place: json().notNull(),
    person: text().notNull(),
    replyTo: text(),
    choice: text({ enum: CHOICES }).notNull(),
    attempts: integer().notNull().default(0),
    /** Null once handled. */
    dueAt: instant(),
    receivedAt: instant().notNull().defaultNow(),
  },
  (table) => [
    unique("clicks_once").on(table.approvalId, table.interactionId),
    index("clicks_due").on(table.lane, table.dueAt).where(isNotNull(table.dueAt)),
  ],
);

import { isNotNull } from "drizzle-orm";
import { boolean, foreignKey, index, integer, json, pgTable, primaryKey, text } from "drizzle-orm/pg-core";
import { instant } from "#base/db/database.js";
import { transcript } from "../conversation/tables.js";

export const commands = pgTable(
  "commands",
  {
    /** The platform and its id for the interaction. */
    id: text().primaryKey(),
    lane: text().notNull(),
    /** Emptied once handled. */
    body: json(),
    attempts: integer().notNull().default(0),
    dueAt: instant(),
    receivedAt: instant().notNull().defaultNow(),
  },
  (table) => [index("commands_due").on(table.lane, table.dueAt).where(isNotNull(table.dueAt))],
);

/** Each person's latest thumb on an answer. */
export const feedback = pgTable(
  "feedback",
  {
    threadKey: text().notNull(),
    /** The transcript entry of the response that ended the turn. */
    answerId: integer().notNull(),
    person: text().notNull(),
    good: boolean().notNull(),
    at: instant().notNull(),
  },
  (table) => [
    primaryKey({ columns: [table.threadKey, table.answerId, table.person] }),
    foreignKey({
      name: "feedback_answer",
      columns: [table.threadKey, table.answerId],
      foreignColumns: [transcript.threadKey, transcript.seq],
    }).onDelete("cascade"),
  ],
);

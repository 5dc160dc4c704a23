import { index, integer, json, pgTable, primaryKey, text } from "drizzle-orm/pg-core";
import { instant } from "#base/db/database.js";
import { threads } from "#engine/threads/tables.js";

/** The record of each thread, whatever the provider keeps. It is `json`, not `jsonb`, so that it replays byte for byte. */
export const transcript = pgTable(
  "transcript",
  {
    threadKey: text()
      .notNull()
      .references(() => threads.key, { onDelete: "cascade" }),
    /** Rises within a thread, with gaps. */
    seq: integer().notNull(),
    entry: json().notNull(),
    createdAt: instant().notNull().defaultNow(),
  },
  (table) => [primaryKey({ columns: [table.threadKey, table.seq] }), index("transcript_age").on(table.createdAt)],
);

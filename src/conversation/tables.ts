import { bigserial, index, integer, json, pgTable, text } from "drizzle-orm/pg-core";
import { threads } from "../chat/tables.js";
import { instant } from "../db/database.js";

/** The record of each thread, whatever the provider keeps. It is `json`, not `jsonb`, so that it replays byte for byte. */
export const transcript = pgTable(
  "transcript",
  {
    id: bigserial({ mode: "number" }).primaryKey(),
    threadKey: text()
      .notNull()
      .references(() => threads.key, { onDelete: "cascade" }),
    entry: json().notNull(),
    createdAt: instant().notNull().defaultNow(),
  },
  (table) => [index("transcript_thread").on(table.threadKey, table.id)],
);

/** One row for each model call. It holds no text, and outlives the thread. */
export const usage = pgTable(
  "usage",
  {
    id: bigserial({ mode: "number" }).primaryKey(),
    at: instant().notNull().defaultNow(),
    threadKey: text().notNull(),
    person: text(),
    model: text().notNull(),
    inputTokens: integer().notNull(),
    cachedTokens: integer().notNull(),
    cacheWriteTokens: integer().notNull(),
    outputTokens: integer().notNull(),
    reasoningTokens: integer().notNull(),
  },
  (table) => [index("usage_at").on(table.at)],
);

import { bigserial, index, integer, json, pgTable, primaryKey, text } from "drizzle-orm/pg-core";
import { threads } from "../chat/tables.js";
import { instant } from "../db/database.js";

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
  (table) => [primaryKey({ columns: [table.threadKey, table.seq] })],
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
    /** On the call that ended a turn: from when a worker took the turn. */
    turnMs: integer(),
    firstTextMs: integer(),
  },
  (table) => [index("usage_at").on(table.at)],
);

import { bigint, bigserial, index, integer, pgTable, text } from "drizzle-orm/pg-core";
import { instant } from "#base/db/database.js";

const PURPOSES = ["turn", "hosted", "summary", "probe", "transcription", "embeddings", "digest", "evaluation"] as const;
export type Purpose = (typeof PURPOSES)[number];

/** One row for each call of a model or a hosted tool. It holds no text, and outlives the thread. */
export const usage = pgTable(
  "usage",
  {
    id: bigserial({ mode: "number" }).primaryKey(),
    at: instant().notNull().defaultNow(),
    purpose: text({ enum: PURPOSES }).notNull(),
    threadKey: text(),
    person: text(),
    model: text().notNull(),
    inputTokens: integer().notNull(),
    cachedTokens: integer().notNull(),
    cacheWriteTokens: integer().notNull(),
    outputTokens: integer().notNull(),
    reasoningTokens: integer().notNull(),
    /** In billionths of a US dollar, at the price of that day. Null if the price is not known. */
    cost: bigint({ mode: "number" }),
    /** On the call that ended a turn: from when a worker took the turn. */
    turnMs: integer(),
    firstTextMs: integer(),
  },
  (table) => [index("usage_at").on(table.at)],
);

import { bigserial, index, pgTable, text } from "drizzle-orm/pg-core";
import { instant } from "../db/database.js";

/** Turns that the model failed, for `status`. */
export const modelFailures = pgTable(
  "model_failures",
  { id: bigserial({ mode: "number" }).primaryKey(), at: instant().notNull().defaultNow(), cause: text().notNull() },
  (table) => [index("model_failures_at").on(table.at)],
);

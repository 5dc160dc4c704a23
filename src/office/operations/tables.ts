import { bigserial, boolean, index, pgTable, text } from "drizzle-orm/pg-core";
import { instant } from "#base/db/database.js";

/** Turns that the model failed, for `status`. */
export const modelFailures = pgTable(
  "model_failures",
  { id: bigserial({ mode: "number" }).primaryKey(), at: instant().notNull().defaultNow(), cause: text().notNull() },
  (table) => [index("model_failures_at").on(table.at)],
);

/** One row, which `/readyz` and `/metrics` write to see whether they can. */
export const writeProbe = pgTable("write_probe", {
  single: boolean().primaryKey().default(true),
  at: instant().notNull(),
});

import { integer, pgTable, text } from "drizzle-orm/pg-core";
import { instant } from "#base/db/database.js";

/** Jobs that have thrown. A row goes once its job has no work due. */
export const jobFailures = pgTable("job_failures", {
  /** As its lease is named. */
  name: text().primaryKey(),
  kind: text().notNull(),
  id: text().notNull(),
  lane: text().notNull(),
  threadKey: text(),
  failures: integer().notNull(),
  failedAt: instant().notNull(),
  lastError: text().notNull(),
  /** When it may be tried again. */
  dueAt: instant().notNull(),
  /** When it was given up, until `countersign retry`. */
  setAsideAt: instant(),
});

import { integer, pgTable, text, uuid } from "drizzle-orm/pg-core";
import { instant } from "../db/database.js";

export const leases = pgTable("leases", {
  name: text().primaryKey(),
  /** Being unique makes it a key column, so a `for key share` fence holds up a takeover but not a renewal. */
  token: uuid().notNull().unique(),
  expiresAt: instant().notNull(),
});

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

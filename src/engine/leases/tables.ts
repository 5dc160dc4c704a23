import { pgTable, text, uuid } from "drizzle-orm/pg-core";
import { instant } from "#base/db/database.js";

export const leases = pgTable("leases", {
  name: text().primaryKey(),
  /** Being unique makes it a key column, so a `for key share` fence holds up a takeover but not a renewal. */
  token: uuid().notNull().unique(),
  expiresAt: instant().notNull(),
});

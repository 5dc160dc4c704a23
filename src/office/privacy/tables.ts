import { pgTable, text } from "drizzle-orm/pg-core";

/** What has been erased here and is still to be deleted at the model provider. */
export const providerCopies = pgTable("provider_copies", {
  id: text().primaryKey(),
  kind: text({ enum: ["response", "conversation"] }).notNull(),
  /** Names the server and model that stored it. Null if that was not recorded. */
  origin: text(),
  /** Null if that was not recorded. */
  threadKey: text(),
});

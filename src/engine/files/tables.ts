import { index, pgTable, text } from "drizzle-orm/pg-core";
import { threads } from "../threads/tables.js";

/** What people have attached and hosted tools have made. The platforms' own links expire, so the bytes are kept here. */
export const files = pgTable(
  "files",
  {
    id: text().primaryKey(),
    threadKey: text()
      .notNull()
      .references(() => threads.key, { onDelete: "cascade" }),
    name: text().notNull(),
    mediaType: text().notNull(),
    /** As a model takes it. */
    base64: text().notNull(),
  },
  (table) => [index("files_thread").on(table.threadKey)],
);

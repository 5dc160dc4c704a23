import { sql } from "drizzle-orm";
import { boolean, customType, index, pgTable, text } from "drizzle-orm/pg-core";

const tsvector = customType<{ data: string }>({ dataType: () => "tsvector" });

export const articles = pgTable(
  "articles",
  {
    id: text().primaryKey(),
    title: text().notNull(),
    body: text().notNull(),
    sample: boolean().notNull(),
    words: tsvector().generatedAlwaysAs(
      sql`setweight(to_tsvector('english', title), 'A') || setweight(to_tsvector('english', body), 'C')`,
    ),
  },
  (table) => [index("articles_words").using("gin", table.words)],
);

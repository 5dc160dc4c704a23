import { bigint, boolean, index, integer, pgTable, primaryKey, text } from "drizzle-orm/pg-core";
import { instant } from "#base/db/database.js";

export const documents = pgTable("knowledge_documents", {
  /** Absolute, on the machine where it was added. */
  path: text().primaryKey(),
  /** What answers call it. */
  source: text().notNull(),
  fingerprint: text().notNull(),
  addedAt: instant().notNull().defaultNow(),
});

export const sections = pgTable(
  "knowledge_sections",
  {
    id: integer().primaryKey().generatedAlwaysAsIdentity(),
    path: text()
      .notNull()
      .references(() => documents.path, { onDelete: "cascade" }),
    title: text().notNull(),
    body: text().notNull(),
    language: text().notNull(),
    /** Of the title and the body. */
    digest: text().notNull(),
  },
  (table) => [index("knowledge_sections_path").on(table.path)],
);

/** Apart from the text, so that a search for a common word reads few pages. */
export const sectionTerms = pgTable(
  "knowledge_terms",
  {
    section: integer()
      .primaryKey()
      .references(() => sections.id, { onDelete: "cascade" }),
    terms: text().array().notNull(),
  },
  (table) => [index("knowledge_terms_index").using("gin", table.terms)],
);

/** By digest, so that a section keeps its vector when another part of its document changes. */
export const vectors = pgTable(
  "knowledge_vectors",
  {
    model: text().notNull(),
    digest: text().notNull(),
    /** A signed byte for each dimension, in base64. */
    vector: text().notNull(),
  },
  (table) => [primaryKey({ columns: [table.model, table.digest] })],
);

/** One row, there from the first real document on. It outlasts the documents, so the sample articles stay retired. */
export const state = pgTable("knowledge_state", {
  singleton: boolean().primaryKey().default(true),
  /** Goes up with every change, which tells a running bot to read its catalogue again. */
  revision: bigint({ mode: "number" }).notNull(),
});

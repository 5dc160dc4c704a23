// Only Drizzle's query builder is used, which also works through a running bot's embedded database.
import { and, count, eq, inArray, isNull, min, sql } from "drizzle-orm";
import { asJson, type Db } from "#base/db/database.js";
import type { Section } from "#ports/knowledge/section.js";
import type { Postings } from "./ranking.js";
import { documents, sections, sectionTerms, state, vectors } from "./tables.js";

export type Held = typeof documents.$inferSelect & { sections: number };
export type StoredSection = Section & { id: number; source: string; language: string };

export function listDocuments(db: Db): Promise<Held[]> {
  const { path, source, fingerprint, addedAt } = documents;
  return db
    .select({ path, source, fingerprint, addedAt, sections: count(sections.id) })
    .from(documents)
    .leftJoin(sections, eq(sections.path, path))
    .groupBy(path)
    .orderBy(source, path);
}

/** Gives `undefined` until the first real document has been added. */
export async function revisionOf(db: Db): Promise<number | undefined> {
  const [row] = await db.select({ revision: state.revision }).from(state);
  return row?.revision;
}

export function countByLanguage(db: Db): Promise<{ language: string; sections: number }[]> {
  return db.select({ language: sections.language, sections: count() }).from(sections).groupBy(sections.language);
}

export async function postingsOf(db: Db, terms: readonly string[]): Promise<Postings> {
  const ids = sql<
    string | null
  >`(select string_agg(section::text, ',') from ${sectionTerms} where terms @> array[term])`;
  const rows = await db
    .select({ term: sql<string>`term`, ids })
    .from(sql`json_array_elements_text(${asJson(terms)}) as sought(term)`);
  return new Map(rows.map(({ term, ids }) => [term, ids?.split(",").map(Number) ?? []]));
}

export function sectionsById(db: Db, ids: readonly number[]): Promise<StoredSection[]> {
  const { id, title, body, language } = sections;
  const source = sql<string>`(select source from ${documents} as d where d.path = ${sections}.path)`;
  return db
    .select({ id, title, body, language, source })
    .from(sections)
    .where(sql`${id} = any(${`{${ids.join()}}`}::text::int[])`);
}

export function sectionsOfDocument(db: Db, path: string): Promise<Section[]> {
  const { id, title, body } = sections;
  return db.select({ title, body }).from(sections).where(eq(sections.path, path)).orderBy(id);
}

const vectorFrom = (model: string): ReturnType<typeof and> =>
  and(eq(vectors.model, model), eq(vectors.digest, sections.digest));

/** One section for each text that this model has not embedded. */
export async function idsWithoutVector(db: Db, model: string): Promise<number[]> {
  const rows = await db
    .select({ id: min(sections.id) })
    .from(sections)
    .leftJoin(vectors, vectorFrom(model))
    .where(isNull(vectors.digest))
    .groupBy(sections.digest);
  return rows.flatMap(({ id }) => id ?? []).sort((a, b) => a - b);
}

export function textsById(db: Db, ids: number[]): Promise<(Section & { digest: string })[]> {
  const { id, title, body, digest } = sections;
  return db.select({ title, body, digest }).from(sections).where(inArray(id, ids)).orderBy(id);
}

export async function idsWithVector(db: Db, model: string): Promise<number[]> {
  const rows = await db.select({ id: sections.id }).from(sections).innerJoin(vectors, vectorFrom(model));
  return rows.map(({ id }) => id);
}

export function vectorsById(db: Db, model: string, ids: number[]): Promise<{ id: number; vector: string }[]> {
  const vector = sql<string | null>`(
    select vector from ${vectors} as v where v.model = ${model} and v.digest = ${sections}.digest)`;
  return db
    .select({ id: sections.id, vector: sql<string>`coalesce(${vector}, '')` })
    .from(sections)
    .where(inArray(sections.id, ids));
}

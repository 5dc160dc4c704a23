// Each change is one statement, so it is atomic even when it goes through a running bot's embedded database.
import { createHash } from "node:crypto";
import { type SQL, sql } from "drizzle-orm";
import { asJson, type Db, together } from "#base/db/database.js";
import type { Section } from "#ports/knowledge/section.js";
import { UNKNOWN } from "./languages.js";
import { documents, sections, sectionTerms, state, vectors } from "./tables.js";
import { countTerms, indexTerms, languageOf } from "./terms.js";

export interface Document {
  path: string;
  source: string;
  fingerprint: string;
  sections: Section[];
}

const NEXT_REVISION = sql`
  insert into ${state} (revision) values (1)
  on conflict (singleton) do update set revision = ${state.revision} + 1`;

const listed = (paths: readonly string[]): SQL => sql`(select json_array_elements_text(${asJson(paths)}))`;

function sectionRows({ path, source, sections: all }: Document): object[] {
  const languages = all.map(({ title, body }) => languageOf(`${title} ${body}`));
  const whole = languages.includes(undefined) ? languageOf(all.map(({ body }) => body).join(" ")) : undefined;
  return all.map(({ title, body }, i) => {
    const language = languages[i] ?? whole ?? UNKNOWN;
    const digest = createHash("sha256").update(`${title}\n${body}`).digest("base64url").slice(0, 22);
    const terms = indexTerms(countTerms({ title, body, source }, language)).join(" ");
    return { path, title, body, digest, terms, language: language.name };
  });
}

/** Replaces whatever was held for these paths, and retires the sample articles. */
export async function saveDocuments(db: Db, saved: readonly Document[]): Promise<void> {
  if (saved.length === 0) return;
  const heads = saved.map(({ path, source, fingerprint }) => ({ path, source, fingerprint }));
  await db.execute(sql`
    with given as materialized (
      select nextval(pg_get_serial_sequence('knowledge_sections', 'id')) as id, *
      from json_to_recordset(${asJson(saved.flatMap(sectionRows))})
        as given(path text, title text, body text, language text, digest text, terms text)
    ), heads as (
      insert into ${documents} (path, source, fingerprint)
      select * from json_to_recordset(${asJson(heads)}) as head(path text, source text, fingerprint text)
      on conflict (path) do update set source = excluded.source, fingerprint = excluded.fingerprint, added_at = now()
    ), outdated as (
      delete from ${sections} where path in ${listed(saved.map(({ path }) => path))}
    ), texts as (
      insert into ${sections} (id, path, title, body, language, digest) overriding system value
      select id, path, title, body, language, digest from given
    ), terms as (
      insert into ${sectionTerms} (section, terms) select id, string_to_array(terms, ' ') from given
    ) ${NEXT_REVISION}`);
}

export async function removeDocuments(db: Db, paths: readonly string[]): Promise<void> {
  if (paths.length === 0) return;
  await db.execute(together([sql`delete from ${documents} where path in ${listed(paths)}`], NEXT_REVISION));
}

export async function saveVectors(db: Db, model: string, saved: { digest: string; vector: string }[]): Promise<void> {
  const insert = sql`
    insert into ${vectors} (model, digest, vector)
    select ${model}, * from json_to_recordset(${asJson(saved)}) as given(digest text, vector text)
    on conflict do nothing`;
  await db.execute(together([insert], NEXT_REVISION));
}

/** Drops unused vectors, and does for the index what the embedded database has no autovacuum to do. */
export async function tidy(db: Db): Promise<void> {
  await db.execute(sql`delete from ${vectors} where digest in (
    select digest from ${vectors} except select digest from ${sections})`);
  await db.execute(sql`select gin_clean_pending_list('knowledge_terms_index')::text`);
}

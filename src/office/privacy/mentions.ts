// Finds an address or a name in stored text, which may be JSON.
import { type SQL, type SQLWrapper, sql } from "drizzle-orm";
import { asJson } from "../db/database.js";

export const among = (column: SQLWrapper, keys: readonly string[]): SQL =>
  sql`${column} in (select json_array_elements_text(${asJson(keys)}))`;

/** Whether the database folds the case of a letter outside ASCII depends on its locale, so both cases are spelled out. */
function literal(character: string): string {
  if (/\s/.test(character)) return String.raw`(\s|\\+[nrt])+`;
  if (character < "\x80") return character.replace(/[^a-z0-9]/i, "\\$&");
  const forms = [character, character.toLowerCase(), character.toUpperCase()];
  return `(${[...new Set(forms.flatMap((form) => [form, form.normalize("NFD")]))].join("|")})`;
}

function holds(text: SQLWrapper, phrases: readonly string[], before: string, after: string): SQL {
  if (phrases.length === 0) return sql`false`;
  const any = phrases.map((phrase) => [...phrase.normalize()].map(literal).join("")).join("|");
  return sql`coalesce((${text})::text ~* ${String.raw`(^|\\[nrt]|${before})(${any})(?!${after})`}, false)`;
}

/** Not as a part of a longer address. */
export const holdsAddress = (text: SQLWrapper, addresses: readonly string[]): SQL =>
  holds(text, addresses, String.raw`(^|[^a-z0-9._+-])[_-]?|\.\.`, "[.-]?[a-z0-9]");

/** As whole words. */
export const holdsWords = (text: SQLWrapper, phrases: readonly string[]): SQL =>
  holds(text, phrases, "[^a-z0-9]", "[a-z0-9]");

/** A private note's line is its thread's, with an ending. */
export const THREAD_OF_POST = sql`regexp_replace(outbox.line, ':private$', '')`;

/** Every text that belongs to a thread. The name of a member of staff who wrote is left out: it is no customer's. */
const TEXTS = sql`(
  select thread_key, case entry ->> 'kind' when 'message' then entry ->> 'text' else entry::text end as text from transcript
  union all select thread_key, body::text from inbox where body is not null
  union all select thread_key, concat_ws(' ', args, plan, result, reason) from approvals where not erased
  union all select thread_key, concat_ws(' ', topic, unanswered) from thread_labels
  union all select thread_key, name from files
  union all select key, last_error from threads where last_error is not null
  union all select ${THREAD_OF_POST}, concat_ws(' ', parcel, last_error) from outbox
  union all select thread_key, text from audit_texts join audit using (seq))`;

/** The keys of the threads with a text that passes the test, as a subquery. */
export const threadsWith = (test: (text: SQL) => SQL): SQL =>
  sql`(select thread_key from ${TEXTS} as texts where ${test(sql`texts.text`)})`;

// Conditions that find a key, an address or a name in stored text, which may be JSON.
import { type SQL, type SQLWrapper, sql } from "drizzle-orm";
import { asJson } from "./database.js";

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

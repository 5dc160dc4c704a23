// A member of staff's name outside their own threads: on the cards that they decided, and in what the model was told of those.
import { type SQL, sql } from "drizzle-orm";
import type { Db } from "#base/db/database.js";
import { isPerson } from "#engine/audit/read.js";
import { approvals } from "#flow/approvals/tables.js";
import { transcript } from "#flow/conversation/tables.js";

const namesThem = (person: string): SQL =>
  sql`exists (select from json_object_keys(${approvals.names}) as who where ${isPerson(sql`who`, person)})`;

/** As `namesOn` writes it, from the quote that opens it. The first group is that quote, and the second the id. */
function nameTag(person: string): string {
  const id = person.trim().replace(/[^\w:]/g, "");
  return String.raw`(")(?!\(erased\))[^"\\]* \((${id.includes(":") ? "" : "[a-z]+:"}${id})\)`;
}

const isTagged = (person: string): SQL =>
  sql`(${transcript.entry} ->> 'kind' in ('outcome', 'result', 'standing') and ${transcript.entry}::text ~* ${nameTag(person)})`;

export async function countName(db: Db, person: string): Promise<number> {
  return (await db.$count(approvals, namesThem(person))) + (await db.$count(transcript, isTagged(person)));
}

export async function eraseName(tx: Db, person: string): Promise<void> {
  const others = sql`(select coalesce(json_object_agg(key, value), '{}') from json_each(${approvals.names})
    where not ${isPerson(sql`key`, person)})`;
  await tx.update(approvals).set({ names: others }).where(namesThem(person));
  await tx
    .update(transcript)
    .set({
      entry: sql`regexp_replace(${transcript.entry}::text, ${nameTag(person)}, ${String.raw`\1(erased) (\2)`}, 'gi')::json`,
    })
    .where(isTagged(person));
}

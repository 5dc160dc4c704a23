// Deletes at the model provider what has been erased here.
import { and, eq, inArray, isNull, or, type SQL, sql } from "drizzle-orm";
import pLimit from "p-limit";
import type { Db } from "#base/db/database.js";
import { transcript } from "#flow/conversation/tables.js";
import { usage } from "#flow/usage/tables.js";
import type { Model } from "#ports/model/model.js";
import { providerCopies } from "./tables.js";

const AT_ONCE = 4;
/** After this many, the provider is taken to be down. */
const MOST_FAILURES = 8;

export interface CopiesLeft {
  /** At the provider that is set up. */
  here: number;
  /** At another, or at one that is not known. */
  elsewhere: number;
}

/** An origin names a server and a model, and the model may have been changed since. */
async function originsOf(db: Db, { names, originOf }: Model): Promise<string[]> {
  const used = await db.selectDistinct({ model: usage.model }).from(usage);
  return [...Object.values(names), ...used.map(({ model }) => model)].flatMap((name) => (name ? originOf(name) : []));
}

/** Whether the stored conversations show this provider, and no other. */
async function isOnlyProvider(db: Db, ours: readonly string[]): Promise<boolean> {
  const origin = sql<string>`${transcript.entry} -> 'native' ->> 'origin'`;
  const seen = await db.selectDistinct({ origin }).from(transcript).where(sql`${origin} is not null`);
  return seen.length > 0 && seen.every((row) => ours.includes(row.origin));
}

/**
 * Deletes all copies, or `which` of them, and gives how many are left for another time. Any provider says "not found" of
 * another's id, so that counts as deletion only from the one that stored the copy.
 */
export async function deleteProviderCopies(
  db: Db,
  model: Model,
  signal: AbortSignal,
  which?: SQL,
): Promise<CopiesLeft> {
  const total = await db.$count(providerCopies, which);
  const { discard } = model;
  if (total === 0 || !discard) return { here: 0, elsewhere: total };
  const ours = await originsOf(db, model);
  const copies = await db
    .select()
    .from(providerCopies)
    .where(and(which, or(inArray(providerCopies.origin, ours), isNull(providerCopies.origin))));
  const allOurs = copies.every(({ origin }) => origin) || (await isOnlyProvider(db, ours));

  const left = { here: copies.length, elsewhere: Math.max(0, total - copies.length) };
  const limit = pLimit(AT_ONCE);
  let failures = 0;
  async function deleteCopy(copy: (typeof copies)[number]): Promise<void> {
    if (signal.aborted || failures >= MOST_FAILURES) return;
    const result = await discard?.(copy, signal);
    if (result === "failed") return void failures++;
    left.here--;
    if (result === "not_found" && !copy.origin && !allOurs) left.elsewhere++;
    else await db.delete(providerCopies).where(eq(providerCopies.id, copy.id));
  }
  await Promise.all(copies.map((copy) => limit(() => deleteCopy(copy))));
  return left;
}

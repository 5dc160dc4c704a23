import { eq, inArray, or } from "drizzle-orm";
import type { Db } from "#base/db/database.js";
import { UserError } from "#base/lib/errors.js";
import { threads } from "./tables.js";

/** A link to a reply in Slack names its thread in the query. Discord's have the thread as their channel or their message. */
function idsIn(named: string): string[] {
  if (!/^https?:/.test(named)) return [named];
  const slack = /thread_ts=([\d.]+)/.exec(named)?.[1] ?? /\/p(\d+)(\d{6})\b/.exec(named)?.slice(1).join(".");
  return slack ? [slack] : (named.match(/\d{15,}/g)?.slice(-2) ?? []);
}

/** The key of the thread that a person names by its key, its id on the platform, or a link to it. */
export async function findThread(db: Db, given: string): Promise<string> {
  const named = given.trim();
  const rows = await db
    .select({ key: threads.key })
    .from(threads)
    .where(or(eq(threads.key, named), inArray(threads.thread, idsIn(named))))
    .limit(5);
  const [first, second] = rows;
  if (!first)
    throw new UserError(
      `No thread "${named}" is stored. Give a link to it, or its key as "countersign audit --json" shows it.`,
    );
  if (second)
    throw new UserError(`"${named}" fits several threads. Give one of these: ${rows.map(({ key }) => key).join(", ")}`);
  return first.key;
}

// What has been used, by day, person and model.
import { and, count, gte, lt, type SQL, sql } from "drizzle-orm";
import type { PgColumn } from "drizzle-orm/pg-core";
import type { Db } from "#base/db/database.js";
import { plural } from "#base/lib/text.js";
import { inDollars } from "./prices.js";
import { usage } from "./tables.js";

export interface Line {
  name: string;
  calls: number;
  inputTokens: number;
  cachedTokens: number;
  cacheWriteTokens: number;
  outputTokens: number;
  reasoningTokens: number;
  /** Of the calls whose price is known. */
  cost: number;
  unpricedCalls: number;
}

export type Report = Record<"day" | "person" | "model", Line[]> & { total: Line | undefined };

/** The person of calls that nobody asked for, such as a digest's. */
const NOBODY = "(the bot)";

const sumOf = (column: PgColumn): SQL<number> => sql`coalesce(sum(${column}), 0)`.mapWith(Number);

function linesBy(db: Db, since: Date, name: SQL<string>, order: SQL, until?: Date): Promise<Line[]> {
  return db
    .select({
      name,
      calls: count(),
      inputTokens: sumOf(usage.inputTokens),
      cachedTokens: sumOf(usage.cachedTokens),
      cacheWriteTokens: sumOf(usage.cacheWriteTokens),
      outputTokens: sumOf(usage.outputTokens),
      reasoningTokens: sumOf(usage.reasoningTokens),
      cost: sumOf(usage.cost),
      unpricedCalls: sql`count(*) - count(${usage.cost})`.mapWith(Number),
    })
    .from(usage)
    .where(and(gte(usage.at, since), until && lt(usage.at, until)))
    .groupBy(sql`1`)
    .orderBy(order);
}

const DEAREST = sql`sum(${usage.cost}) desc nulls last, 1`;

export const totalUsage = async (db: Db, since: Date, until?: Date): Promise<Line | undefined> =>
  (await linesBy(db, since, sql`'Total'::text`, DEAREST, until))[0];

export async function usageSince(db: Db, since: Date): Promise<Report> {
  return {
    day: await linesBy(db, since, sql`to_char(${usage.at} at time zone 'UTC', 'YYYY-MM-DD')`, sql`1`),
    person: await linesBy(db, since, sql`coalesce(${usage.person}, ${NOBODY})`, DEAREST),
    model: await linesBy(db, since, sql`${usage.model}`, DEAREST),
    total: await totalUsage(db, since),
  };
}

export function describeCost({ cost, calls, unpricedCalls }: Line): string {
  if (unpricedCalls === calls) return "unknown";
  return inDollars(cost) + (unpricedCalls > 0 ? ` + unknown for ${plural(unpricedCalls, "call")}` : "");
}

export const hitRateOf = ({ cachedTokens, inputTokens }: Line): number | undefined =>
  inputTokens > 0 ? cachedTokens / inputTokens : undefined;

export function describeHitRate(line: Line): string {
  const rate = hitRateOf(line);
  return rate === undefined ? "-" : `${Math.round(rate * 100)}%`;
}

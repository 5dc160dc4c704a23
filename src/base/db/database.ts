// The database, which is PostgreSQL or the embedded one behind the same queries.
import type { PgPool } from "bullmq";
import { type SQL, sql } from "drizzle-orm";
import { type PgDatabase, type PgQueryResultHKT, timestamp } from "drizzle-orm/pg-core";
import { z } from "zod";

/** The database or a transaction on it. The same queries run on PGlite and on PostgreSQL. */
export type Db = PgDatabase<PgQueryResultHKT>;

export interface Database {
  /** PGlite has one connection: inside a transaction, a query on anything but that transaction waits for ever. */
  readonly db: Db;
  /** Where there is only one connection: the same database, for work that must not keep incoming events waiting. */
  background?: Db;
  /** Whether no other process can be using it. */
  readonly exclusive: boolean;
  /** Connections for BullMQ's PostgreSQL back end, with its schema migrated. */
  queuePool(): Promise<PgPool>;
  close(): Promise<void>;
}

/** Milliseconds are all that a `Date` holds, so a time reads back exactly as it is stored. */
export const instant = (): ReturnType<typeof timestamp<string, "date">> =>
  timestamp("", { withTimezone: true, precision: 3, mode: "date" });

/** By the database's clock, which is the one that every process shares. */
export const fromNow = (ms: number): SQL => sql`now() + ${ms} * interval '1 millisecond'`;

/** Rounded down: a column rounds to the nearest millisecond, which could put "now" in the future. */
export const NOW: SQL = sql`date_trunc('milliseconds', now())`;

export function only<Row>([row]: readonly Row[]): Row {
  if (row === undefined) throw new Error("A row that must exist is missing");
  return row;
}

/** A parameter that holds JSON. Both drivers pass text through as it is, and differ over anything else. */
export const asJson = (value: unknown): SQL => sql`${JSON.stringify(value)}::text::json`;

/** A time from a written-out statement. */
export const instantSchema = z.coerce.date();

/** Runs a written-out statement. A guest of an embedded bot cannot. */
export async function rowsOf<Row>(db: Db, statement: SQL, row: z.ZodType<Row>): Promise<Row[]> {
  // Drizzle types the result by driver, and both of ours have `rows`.
  const { rows } = (await db.execute(statement)) as { rows: unknown[] };
  return rows.map((each) => row.parse(each));
}

/** One statement, and so atomic: `main` runs first, and sees none of `writes`. */
export function together(writes: readonly SQL[], main: SQL): SQL {
  const named = writes.map((write, i) => sql`${sql.raw(`write_${i}`)} as (${write})`);
  return writes.length > 0 ? sql`with ${sql.join(named, sql`, `)} ${main}` : main;
}

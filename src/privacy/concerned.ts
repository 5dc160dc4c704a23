// Which threads are about a customer, or hold a person's words.
import { and, inArray, isNotNull, or, type SQL, sql } from "drizzle-orm";
import type { PgColumn } from "drizzle-orm/pg-core";
import { z } from "zod";
import { approvals } from "../approvals/tables.js";
import { involves, isPerson } from "../audit/read.js";
import { audit } from "../audit/tables.js";
import { findThread } from "../chat/find-thread.js";
import { inbox, threads } from "../chat/tables.js";
import { transcript } from "../conversation/tables.js";
import { asJson, type Db } from "../db/database.js";
import { objectsIn } from "../lib/json.js";

export interface Subject {
  kind: "customer" | "person" | "thread";
  id: string;
}

interface Concerned {
  threads: string[];
  /** Audit rows about them. A look-up command is on the record without being in a thread. */
  auditRows?: SQL;
}

export const among = (column: PgColumn | SQL, keys: readonly string[]): SQL =>
  sql`${column} in (select json_array_elements_text(${asJson(keys)}))`;

const contactSchema = z.object({
  customer_id: z.string().toLowerCase(),
  email: z.string().toLowerCase().includes("@"),
});

/** A customer's ids and email addresses in lower case, given one of them, as far as the tools have shown them together. */
async function aliasesOf(db: Db, given: string): Promise<string[]> {
  const output = sql<string>`${transcript.entry} ->> 'output'`;
  const rows = await db.selectDistinct({ output }).from(transcript).where(sql`strpos(lower(${output}), ${given}) > 0`);
  const contacts = rows
    .flatMap((row) => objectsIn(row.output))
    .flatMap((fields) => contactSchema.safeParse(fields).data ?? []);
  return [
    ...new Set([
      given,
      ...contacts
        .map(Object.values)
        .filter((pair) => pair.includes(given))
        .flat(),
    ]),
  ];
}

async function keysWhere(db: Db, concerned: SQL | undefined): Promise<string[]> {
  const rows = await db.select({ key: threads.key }).from(threads).where(concerned).orderBy(threads.createdAt);
  return rows.map(({ key }) => key);
}

async function aboutCustomer(db: Db, id: string): Promise<Concerned> {
  const aliases = await aliasesOf(db, id.toLowerCase());
  const hasThem = (column: PgColumn): SQL =>
    sql`exists (select from unnest(${column}) as customer where ${among(sql`lower(customer)`, aliases)})`;
  const addresses = aliases
    .filter((alias) => alias.includes("@"))
    .map((address) => address.replace(/[^\p{L}\p{N}]/gu, "\\$&"));
  const pattern = `(\\\\[nt]|[^a-z0-9._+-])(${addresses.join("|")})(?![a-z0-9-]|\\.[a-z])`;
  const namedIn = db
    .select({ key: transcript.threadKey })
    .from(transcript)
    .where(sql`${transcript.entry}::text ~* ${pattern}`);
  const named = addresses.length > 0 ? inArray(threads.key, namedIn) : undefined;
  return {
    threads: await keysWhere(db, or(hasThem(threads.customerIds), named)),
    auditRows: hasThem(audit.customerIds),
  };
}

async function fromPerson(db: Db, id: string): Promise<Concerned> {
  const spokeIn = db.select({ key: inbox.threadKey }).from(inbox).where(isPerson(inbox.author, id));
  const gaveAReasonIn = db
    .select({ key: approvals.threadKey })
    .from(approvals)
    .where(and(isPerson(approvals.settledBy, id), isNotNull(approvals.reason)));
  const concerned = or(inArray(threads.key, spokeIn), inArray(threads.key, gaveAReasonIn));
  return { threads: await keysWhere(db, concerned), auditRows: involves(id) };
}

export async function concerning(db: Db, { kind, id }: Subject): Promise<Concerned> {
  if (kind === "thread") return { threads: [await findThread(db, id)] };
  return kind === "customer" ? aboutCustomer(db, id) : fromPerson(db, id);
}

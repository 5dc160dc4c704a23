// `countersign forget`: what is stored about a customer, a person or a thread, and its removal.
import { and, inArray, isNotNull, not, notInArray, or, type SQL, sql } from "drizzle-orm";
import type { PgColumn } from "drizzle-orm/pg-core";
import { UNSETTLED } from "../approvals/states.js";
import { approvals } from "../approvals/tables.js";
import { appendAudit } from "../audit/append.js";
import { involves, isPerson } from "../audit/read.js";
import { audit, auditTexts } from "../audit/tables.js";
import { findThread } from "../chat/find-thread.js";
import { inbox, threads } from "../chat/tables.js";
import { feedback } from "../commands/tables.js";
import { transcript } from "../conversation/tables.js";
import { asJson, type Db } from "../db/database.js";
import { files } from "../files/tables.js";
import { MINUTE } from "../lib/time.js";
import { outbox } from "../outbox/tables.js";
import type { Leases } from "../queue/leases.js";
import { eraseAuditText, eraseCards, eraseConversation, eraseSetAside, leaseToErase } from "./erase.js";

export interface Subject {
  kind: "customer" | "person" | "thread";
  id: string;
}

/** What there is to remove. */
export interface Holdings {
  subject: Subject;
  threads: string[];
  /** Those of the trail's rows whose text goes. */
  auditRows: SQL | undefined;
  counts: Record<"entries" | "files" | "cards" | "auditTexts" | "thumbs" | "unfinished", number>;
  /** These keep their text until they are settled. */
  openCards: string[];
}

const among = (column: PgColumn | SQL, keys: readonly string[]): SQL =>
  sql`${column} in (select json_array_elements_text(${asJson(keys)}))`;

const hasCustomer = (column: PgColumn, id: string): SQL =>
  sql`exists (select from unnest(${column}) as customer where lower(customer) = lower(${id}))`;

async function threadsOf(db: Db, { kind, id }: Subject): Promise<string[]> {
  if (kind === "thread") return [await findThread(db, id)];
  const spokeIn = db.select({ key: inbox.threadKey }).from(inbox).where(isPerson(inbox.author, id));
  const gaveAReasonIn = db
    .select({ key: approvals.threadKey })
    .from(approvals)
    .where(and(isPerson(approvals.settledBy, id), isNotNull(approvals.reason)));
  const concerned =
    kind === "customer"
      ? hasCustomer(threads.customerIds, id)
      : or(inArray(threads.key, spokeIn), inArray(threads.key, gaveAReasonIn));
  const rows = await db.select({ key: threads.key }).from(threads).where(concerned).orderBy(threads.createdAt);
  return rows.map(({ key }) => key);
}

/** A private note's line is its thread's, with an ending. */
const postsIn = (keys: readonly string[]): SQL => among(sql`regexp_replace(${outbox.line}, ':private$', '')`, keys);

export async function holdingsOn(db: Db, subject: Subject): Promise<Holdings> {
  const { kind, id } = subject;
  const keys = await threadsOf(db, subject);
  // A look-up command is on the record without being in a thread.
  const elsewhere = { customer: hasCustomer(audit.customerIds, id), person: involves(id), thread: undefined }[kind];
  const auditRows = or(among(audit.threadKey, keys), elsewhere);
  const cards = and(among(approvals.threadKey, keys), not(approvals.erased));
  const open = await db
    .select({ id: approvals.id })
    .from(approvals)
    .where(and(cards, inArray(approvals.state, UNSETTLED)));
  const counts = {
    entries: await db.$count(transcript, among(transcript.threadKey, keys)),
    files: await db.$count(files, among(files.threadKey, keys)),
    cards: await db.$count(approvals, and(cards, notInArray(approvals.state, [...UNSETTLED]))),
    auditTexts: await db.$count(
      auditTexts,
      inArray(auditTexts.seq, db.select({ seq: audit.seq }).from(audit).where(auditRows)),
    ),
    thumbs: kind === "person" ? await db.$count(feedback, isPerson(feedback.person, id)) : 0,
    unfinished:
      (await db.$count(inbox, and(among(inbox.threadKey, keys), isNotNull(inbox.body)))) +
      (await db.$count(outbox, postsIn(keys))),
  };
  return { subject, threads: keys, auditRows, counts, openCards: open.map((card) => card.id) };
}

/** Gives the threads that had to be left, because the bot is still at work in them. */
export async function forget(
  db: Db,
  leases: Leases,
  { subject, threads: keys, auditRows }: Holdings,
): Promise<string[]> {
  const busy: string[] = [];
  for (const key of keys) {
    const patience = AbortSignal.timeout(MINUTE);
    const erased = await leases
      .waitFor(leaseToErase(key), patience, (lease) => eraseConversation(db, lease, key))
      .catch((error: unknown) => (error === patience.reason ? false : Promise.reject(error)));
    if (!erased) busy.push(key);
  }
  await db.transaction(async (tx) => {
    await eraseSetAside(tx, { threads: among(threads.key, keys), posts: postsIn(keys) });
    await eraseCards(tx, among(approvals.threadKey, keys));
    await eraseAuditText(tx, auditRows);
    if (subject.kind === "person") await tx.delete(feedback).where(isPerson(feedback.person, subject.id));
    const done = keys.filter((key) => !busy.includes(key));
    await appendAudit(
      tx,
      done.map((threadKey) => ({ event: "forgotten", threadKey, requesters: [], facts: { why: subject.kind } })),
    );
  });
  return busy;
}

// `countersign forget`: what is stored about a customer, a person or a thread, and its removal.
import { and, eq, inArray, isNotNull, not, notInArray, or, type SQL, sql } from "drizzle-orm";
import { UNSETTLED } from "../approvals/states.js";
import { approvals } from "../approvals/tables.js";
import { appendAudit } from "../audit/append.js";
import { operator } from "../audit/operator.js";
import { isPerson } from "../audit/read.js";
import { audit, auditTexts } from "../audit/tables.js";
import { inbox, threads } from "../chat/tables.js";
import { feedback } from "../commands/tables.js";
import { transcript } from "../conversation/tables.js";
import type { Db } from "../db/database.js";
import { files } from "../files/tables.js";
import { MINUTE } from "../lib/time.js";
import { outbox } from "../outbox/tables.js";
import type { Leases } from "../queue/leases.js";
import { among, concerning, type Subject } from "./concerned.js";
import { eraseAuditText, eraseCards, eraseConversation, eraseSetAside, leaseToErase } from "./erase.js";

/** What there is to remove. */
export interface Holdings {
  subject: Subject;
  /** The bot has a record of them, even if it has no text. */
  known: boolean;
  threads: string[];
  /** Those of the trail's rows whose text goes. */
  auditRows: SQL | undefined;
  counts: Record<"entries" | "files" | "cards" | "auditTexts" | "thumbs" | "setAside" | "unread", number>;
  /** These keep their text until they are settled. */
  openCards: string[];
}

/** A private note's line is its thread's, with an ending. */
const postsIn = (keys: readonly string[]): SQL => among(sql`regexp_replace(${outbox.line}, ':private$', '')`, keys);

export async function holdingsOn(db: Db, subject: Subject): Promise<Holdings> {
  const { kind, id } = subject;
  const { threads: keys, auditRows: elsewhere } = await concerning(db, subject);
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
    setAside:
      (await db.$count(inbox, and(among(inbox.threadKey, keys), eq(inbox.state, "set_aside")))) +
      (await db.$count(outbox, and(postsIn(keys), isNotNull(outbox.setAsideAt)))),
    unread: await db.$count(inbox, and(among(inbox.threadKey, keys), eq(inbox.state, "unread"))),
  };
  const known = keys.length > 0 || (await db.$count(audit, auditRows)) > 0;
  return { subject, known, threads: keys, auditRows, counts, openCards: open.map((card) => card.id) };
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
      done.map((threadKey) => ({ event: "forgotten", threadKey, actor: operator(), facts: { why: subject.kind } })),
    );
  });
  return busy;
}

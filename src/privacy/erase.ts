// Removes personal text. Ids, amounts and decisions stay: thresholds count them, and the audit trail is made of them.
import { and, eq, inArray, isNotNull, isNull, lte, not, notInArray, type SQL, sql } from "drizzle-orm";
import { toApproval } from "../approvals/records.js";
import { UNSETTLED } from "../approvals/states.js";
import { approvals } from "../approvals/tables.js";
import { audit, auditTexts } from "../audit/tables.js";
import { inbox, threads } from "../chat/tables.js";
import { type Entry, endsATurn, entrySchema } from "../conversation/entries.js";
import { transcript } from "../conversation/tables.js";
import type { Db } from "../db/database.js";
import { threadLabels } from "../digest/tables.js";
import { files } from "../files/tables.js";
import { inBatches } from "../lib/lists.js";
import type { StoredAtProvider } from "../model/model.js";
import { isLineBusy } from "../outbox/send.js";
import { outbox } from "../outbox/tables.js";
import { leaseFor } from "../queue/job.js";
import { fence, fenced, type Lease } from "../queue/leases.js";
import type { StoredPlan } from "../toolkit/plan.js";
import { providerCopies } from "./tables.js";

const ERASED = "(erased)";

/** No turn may run in a thread while it is being erased. */
export const leaseToErase = (key: string): string => leaseFor({ kind: "turn", id: key });

function storedAtProvider(entry: Entry | undefined): StoredAtProvider[] {
  if (entry?.kind === "started") return [{ kind: "response", id: entry.id }];
  const { id, conversation } = entry?.kind === "response" ? entry.native : {};
  return [
    ...(id ? [{ kind: "response" as const, id }] : []),
    ...(conversation ? [{ kind: "conversation" as const, id: conversation }] : []),
  ];
}

async function eraseTranscript(tx: Db, key: string, before: Date | undefined): Promise<void> {
  const rows = await tx.select().from(transcript).where(eq(transcript.threadKey, key)).orderBy(transcript.seq);
  const stored = rows.map((row) => ({ ...row, entry: entrySchema.safeParse(row.entry).data }));
  // Only whole turns go, so that no result is left without its call.
  const last = stored.findLastIndex(
    ({ entry, createdAt }, i) => !before || (createdAt < before && (endsATurn(entry) || i === stored.length - 1)),
  );
  const upTo = stored[last]?.seq;
  if (upTo === undefined) return;
  const copies = stored.slice(0, last + 1).flatMap(({ entry }) => storedAtProvider(entry));
  for (const some of inBatches(copies, 1000)) await tx.insert(providerCopies).values(some).onConflictDoNothing();
  const inUse = stored.slice(last + 1).flatMap(({ entry }) => (entry?.kind === "attachment" && entry.fileId) || []);
  await tx.delete(files).where(and(eq(files.threadKey, key), notInArray(files.id, inUse)));
  await tx.delete(transcript).where(and(eq(transcript.threadKey, key), lte(transcript.seq, upTo)));
  await tx.delete(threadLabels).where(eq(threadLabels.threadKey, key));
  await tx
    .update(threads)
    .set({ anchor: sql`greatest(${threads.anchor}, ${upTo})` })
    .where(eq(threads.key, key));
}

/** Work that was set aside keeps its text, for `countersign retry`. */
export async function eraseSetAside(tx: Db, which: { threads: SQL; posts: SQL }): Promise<void> {
  const given = and(isNotNull(threads.setAsideAt), which.threads);
  await tx
    .update(inbox)
    .set({ state: "ignored", body: null })
    .where(
      and(
        eq(inbox.state, "set_aside"),
        inArray(inbox.threadKey, tx.select({ key: threads.key }).from(threads).where(given)),
      ),
    );
  await tx.update(threads).set({ setAsideAt: null, lastError: null }).where(given);
  await tx.delete(outbox).where(and(isNotNull(outbox.setAsideAt), which.posts));
}

/**
 * Removes what was said in a thread: all of it, or the turns that ended before a time. Gives false, and removes nothing,
 * while the bot owes the thread an answer.
 */
export function eraseConversation(db: Db, lease: Lease, key: string, before?: Date): Promise<boolean> {
  return db.transaction(async (tx) => {
    await fenced(tx.execute(sql`select ${fence([lease])}`));
    const [idle] = await tx
      .select()
      .from(threads)
      .where(and(eq(threads.key, key), isNull(threads.dueAt)));
    if (!idle || (await isLineBusy(tx, idle))) return false;
    await eraseTranscript(tx, key, before);
    return true;
  });
}

function withoutText(tool: string, { subject, customer, money, goods, sample }: StoredPlan): StoredPlan {
  return {
    title: `${tool} on ${subject.kind} ${subject.id}`,
    subject,
    customer: customer && { id: customer.id, name: ERASED },
    money: money && { ...money, destination: ERASED },
    goods,
    changes: [],
    details: [],
    effect: null,
    sample,
  };
}

/** A card that is not settled keeps its plan, because that is what will run. */
export async function eraseCards(db: Db, which: SQL | undefined): Promise<void> {
  const due = and(which, not(approvals.erased), notInArray(approvals.state, [...UNSETTLED]));
  for (const row of await db.select().from(approvals).where(due)) {
    const { id, tool, plan, result, reason } = toApproval(row);
    await db
      .update(approvals)
      .set({
        erased: true,
        args: {},
        plan: withoutText(tool, plan),
        result: result && ERASED,
        reason: reason && ERASED,
      })
      .where(eq(approvals.id, id));
  }
}

export async function eraseAuditText(db: Db, which: SQL | undefined): Promise<void> {
  await db
    .delete(auditTexts)
    .where(sql`exists (select from ${audit} where ${and(eq(audit.seq, auditTexts.seq), which)})`);
}

import { randomBytes } from "node:crypto";
import { and, arrayContains, eq, not, sql } from "drizzle-orm";
import { threads } from "../chat/tables.js";
import { type Db, only } from "../db/database.js";
import { storable } from "../lib/text.js";
import { type AuditRow, hashRow, hashText } from "./chain.js";
import { audit, auditHead, auditTexts } from "./tables.js";

export interface AuditEntry {
  event: string;
  /** Left out of a row that concerns no thread. */
  threadKey?: string;
  requesters?: readonly string[];
  actor?: string;
  approvalId?: string;
  tool?: string;
  orderId?: string;
  customerIds?: readonly string[];
  /** Amounts, states and codes. These can never be erased. */
  facts?: Record<string, string | number | boolean | undefined>;
  /** Anything that may be personal: names, addresses, reasons, a tool's arguments. */
  text?: string;
}

async function noteCustomers(tx: Db, { threadKey, customerIds = [] }: AuditEntry): Promise<void> {
  if (!threadKey) return;
  for (const id of customerIds) {
    await tx
      .update(threads)
      .set({ customerIds: sql`array_append(${threads.customerIds}, ${id})` })
      .where(and(eq(threads.key, threadKey), not(arrayContains(threads.customerIds, [id]))));
  }
}

/** Adds rows to the end of the chain. It locks that end until the transaction is over. */
export async function appendAudit(tx: Db, entries: readonly AuditEntry[]): Promise<void> {
  if (entries.length === 0) return;
  for (const entry of entries) await noteCustomers(tx, entry);

  const end = { seq: auditHead.seq, hash: auditHead.hash, now: sql`clock_timestamp()`.mapWith(audit.at) };
  let { seq, hash, now } = only(await tx.select(end).from(auditHead).for("update"));
  const rows: AuditRow[] = [];
  const texts: (typeof auditTexts.$inferInsert)[] = [];
  for (const entry of entries) {
    seq += 1;
    const personal = entry.text && { seq, salt: randomBytes(16).toString("hex"), text: storable(entry.text) };
    const row = {
      seq,
      at: now,
      event: entry.event,
      actor: entry.actor ?? null,
      requesters: [...(entry.requesters ?? [])],
      threadKey: entry.threadKey ?? "",
      approvalId: entry.approvalId ?? null,
      tool: entry.tool ?? null,
      orderId: entry.orderId ?? null,
      customerIds: [...(entry.customerIds ?? [])],
      facts: entry.facts ?? {},
      textHash: personal ? hashText(personal.salt, personal.text) : null,
      previousHash: hash,
    };
    hash = hashRow(row);
    rows.push({ ...row, hash });
    if (personal) texts.push(personal);
  }
  await tx.insert(audit).values(rows);
  if (texts.length > 0) await tx.insert(auditTexts).values(texts);
  await tx.update(auditHead).set({ seq, hash });
}

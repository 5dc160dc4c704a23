import { createHash } from "node:crypto";
import { canonicalJson } from "#base/lib/text.js";
import type { audit } from "./tables.js";

export type AuditRow = typeof audit.$inferSelect;

/** What the first row has as its `previousHash`. */
export const GENESIS = "0".repeat(64);

const sha256 = (text: string): string => createHash("sha256").update(text).digest("hex");

export const hashText = (salt: string, text: string): string => sha256(`${salt}:${text}`);

/** The fields are listed, not spread: a column added later must not change the hash of rows that exist. */
export function hashRow(row: Omit<AuditRow, "hash">): string {
  return sha256(
    canonicalJson([
      row.previousHash,
      row.seq,
      row.at.toISOString(),
      row.event,
      row.actor,
      row.requesters,
      row.threadKey,
      row.approvalId,
      row.tool,
      row.orderId,
      row.customerIds,
      row.facts,
      row.textHash,
    ]),
  );
}

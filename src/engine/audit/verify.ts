import type { Db } from "#base/db/database.js";
import { GENESIS, hashRow, hashText } from "./chain.js";
import { type AuditRecord, readAudit } from "./read.js";
import { auditHead } from "./tables.js";

export type Verdict = { intact: true; rows: number; erased: number; head: string } | { intact: false; problem: string };

function faultIn(row: AuditRecord, seq: number, previousHash: string): string | undefined {
  if (row.seq < seq) return `Row ${row.seq} was inserted.`;
  if (row.seq > seq) return `Row ${seq} is missing.`;
  if (hashRow(row) !== row.hash) return `Row ${seq} was altered.`;
  if (row.previousHash !== previousHash) {
    return seq === 1 ? "Row 1 was altered." : `Row ${seq - 1} was altered: row ${seq} does not follow from it.`;
  }
  if (row.text !== null && hashText(row.salt ?? "", row.text) !== row.textHash) return `Row ${seq}'s text was altered.`;
  return undefined;
}

/** Checks the whole chain. `kept` is a head hash from an earlier check, or its start, which a trail rewritten since will not hold. */
export async function verifyAudit(db: Db, kept?: string): Promise<Verdict> {
  const broken = (problem: string): Verdict => ({ intact: false, problem });
  const readHead = async (): Promise<{ seq: number; hash: string } | undefined> =>
    (await db.select().from(auditHead))[0];
  // Read before and after, because a running bot appends while the rows are being read.
  const head = await readHead();
  let [rows, erased, hash] = [0, 0, GENESIS];
  let keptFound = kept === undefined || GENESIS.startsWith(kept);
  for await (const row of readAudit(db)) {
    const fault = faultIn(row, rows + 1, hash);
    if (fault) return broken(fault);
    if (row.seq === head?.seq && row.hash !== head.hash) return broken(`Row ${row.seq} was altered.`);
    if (row.textHash && row.text === null) erased += 1;
    [rows, hash] = [row.seq, row.hash];
    keptFound ||= kept !== undefined && hash.startsWith(kept);
  }
  const latest = await readHead();
  if (!head || !latest) return broken("The record of where the trail ends is missing.");
  if (rows < head.seq) return broken(`Row ${rows + 1} is missing.`);
  if (rows > latest.seq) return broken(`Row ${latest.seq + 1} was inserted.`);
  if (!keptFound)
    return broken(
      "No row has the head hash that you gave. If it is copied correctly, the trail was rewritten or cut short since.",
    );
  return { intact: true, rows, erased, head: hash };
}

import { and, eq, getTableColumns, gt, gte, lt, type SQL, type SQLWrapper, sql } from "drizzle-orm";
import type { Db } from "../db/database.js";
import { orderKey } from "../lib/text.js";
import type { AuditRow } from "./chain.js";
import { audit, auditTexts } from "./tables.js";

export interface AuditFilter {
  since?: Date;
  /** Exclusive. */
  until?: Date;
  /** Who asked or who clicked, as `slack:U123` or `U123`. */
  person?: string;
  order?: string;
}

/** `text` and `salt` are null where the row has no personal text, or it has been erased. */
export type AuditRecord = AuditRow & { text: string | null; salt: string | null };

const PAGE = 1000;

/** A person is named as `slack:U123` or `U123`, in any letter case. */
export const isPerson = (column: SQLWrapper, person: string): SQL =>
  sql`lower(${person.trim()}) in (lower(${column}), lower(split_part(${column}, ':', 2)))`;

export const involves = (person: string): SQL =>
  sql`exists (select from unnest(array_append(${audit.requesters}, ${audit.actor})) as who where ${isPerson(sql`who`, person)})`;

/** The trail, oldest first, a page at a time. */
export async function* readAudit(
  db: Db,
  { since, until, person, order }: AuditFilter = {},
): AsyncGenerator<AuditRecord> {
  const matches = and(
    since && gte(audit.at, since),
    until && lt(audit.at, until),
    person === undefined ? undefined : involves(person),
  );
  let after: SQL | undefined;
  for (;;) {
    const page = await db
      .select({ ...getTableColumns(audit), text: auditTexts.text, salt: auditTexts.salt })
      .from(audit)
      .leftJoin(auditTexts, eq(auditTexts.seq, audit.seq))
      .where(and(matches, after))
      .orderBy(audit.seq)
      .limit(PAGE);
    yield* page.filter(({ orderId }) => order === undefined || (orderId && orderKey(orderId) === orderKey(order)));
    const last = page[PAGE - 1];
    if (!last) return;
    after = gt(audit.seq, last.seq);
  }
}

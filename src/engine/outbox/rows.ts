// The outbox's statements. They are written out, because every answer goes through them.
import { type SQL, sql } from "drizzle-orm";
import { z } from "zod";
import { type Db, instantSchema, NOW, rowsOf } from "#base/db/database.js";
import { fence, fenced, type Lease } from "../leases/leases.js";

const rowSchema = z.object({
  id: z.coerce.number(),
  key: z.string(),
  place: z.unknown(),
  payload: z.unknown(),
  failures: z.number(),
  createdAt: instantSchema,
  /** As it was before this attempt. */
  unsureSince: instantSchema.nullable(),
  /** No other row was waiting behind it. */
  last: z.boolean(),
});
export type Row = z.infer<typeof rowSchema>;

const waitingOn = (line: string): SQL => sql`from outbox where line = ${line} and set_aside_at is null`;

/** Takes the line's first row, unless it has to wait, and records that an attempt at it has begun. */
export async function claimHead(db: Db, lease: Lease, line: string): Promise<Row | undefined> {
  const claiming = sql`
    with head as (select id, unsure_since, due_at ${waitingOn(line)} order by id limit 1)
    update outbox set unsure_since = coalesce(head.unsure_since, ${NOW})
    from head where outbox.id = head.id and head.due_at <= now() and ${fence([lease])}
    returning outbox.id, key, place, parcel as payload, failures, created_at as "createdAt", head.unsure_since as "unsureSince",
      (select count(*) = 1 from (select ${waitingOn(line)} limit 2) as waiting) as last`;
  return (await fenced(rowsOf(db, claiming, rowSchema)))[0];
}

export const removeRow = ({ id }: Row): SQL => sql`delete from outbox where id = ${id}`;

/** Removes the row and lets go of the line. Gives whether another row has come meanwhile. */
export async function finishLine(lease: Lease, line: string, row: Row): Promise<boolean> {
  const asking = sql`select exists (select ${waitingOn(line)} and id <> ${row.id}) as more where ${fence([lease])}`;
  const [result] = await fenced(lease.letGo([removeRow(row)], asking, z.object({ more: z.boolean() })));
  return result?.more ?? false;
}

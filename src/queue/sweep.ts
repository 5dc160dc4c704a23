import { and, eq, gt, isNull, lte, notExists, type SQL, sql } from "drizzle-orm";
import { unionAll } from "drizzle-orm/pg-core";
import { approvals, clicks } from "../approvals/tables.js";
import { threads } from "../chat/tables.js";
import { commands } from "../commands/tables.js";
import { type Db, only } from "../db/database.js";
import { outbox } from "../outbox/tables.js";
import type { Job } from "./job.js";
import { leases } from "./tables.js";

const MOST_AT_ONCE = 500;

/** The oldest work that is due and that no live worker has in hand. */
export async function dueJobs(db: Db, lane: string): Promise<Job[]> {
  const now = sql`now()`;
  const kind = (name: Job["kind"]): SQL.Aliased<Job["kind"]> => sql<Job["kind"]>`${name}::text`.as("kind");
  const heads = db
    .selectDistinctOn([outbox.line], { line: outbox.line, dueAt: outbox.dueAt })
    .from(outbox)
    .where(and(eq(outbox.lane, lane), isNull(outbox.setAsideAt)))
    .orderBy(outbox.line, outbox.id)
    .as("heads");
  const due = unionAll(
    db
      .select({ kind: kind("turn"), id: sql<string>`${threads.key}`.as("id"), at: sql`${threads.dueAt}`.as("at") })
      .from(threads)
      .where(and(eq(threads.lane, lane), lte(threads.dueAt, now))),
    db
      .select({ kind: kind("approval"), id: approvals.id, at: approvals.dueAt })
      .from(approvals)
      .where(and(eq(approvals.lane, lane), lte(approvals.dueAt, now))),
    db
      .select({ kind: kind("command"), id: commands.id, at: commands.dueAt })
      .from(commands)
      .where(and(eq(commands.lane, lane), lte(commands.dueAt, now))),
    db
      .select({ kind: kind("approval"), id: clicks.approvalId, at: clicks.dueAt })
      .from(clicks)
      .where(and(eq(clicks.lane, lane), lte(clicks.dueAt, now))),
    db
      .select({ kind: kind("delivery"), id: heads.line, at: heads.dueAt })
      .from(heads)
      .where(lte(heads.dueAt, now)),
  ).as("due");
  const holder = db
    .select({ name: leases.name })
    .from(leases)
    .where(and(eq(leases.name, sql`${due.kind} || ':' || ${due.id}`), gt(leases.expiresAt, now)));
  return db
    .select({ kind: due.kind, id: due.id })
    .from(due)
    .where(notExists(holder))
    .orderBy(sql`${due.at}`)
    .limit(MOST_AT_ONCE);
}

/** Whether anything in the lane is under way or waiting to be tried again. A card that waits for a person is neither. */
export async function hasUnfinishedWork(db: Db, lane: string): Promise<boolean> {
  const any = sql<boolean>`
    exists (select from ${threads} where lane = ${lane} and due_at is not null)
    or exists (select from ${commands} where lane = ${lane} and due_at is not null)
    or exists (select from ${clicks} where lane = ${lane} and due_at is not null)
    or exists (select from ${approvals} where lane = ${lane} and due_at is not null and (state <> 'pending' or due_at <= now()))
    or exists (select from ${outbox} where lane = ${lane} and set_aside_at is null)`;
  return only(await db.select({ any }).from(sql`(select) as one`)).any;
}

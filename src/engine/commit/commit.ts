// A durable step: its writes, its audit rows, its messages and the work that it makes all commit together.
import { eq, type SQL, sql } from "drizzle-orm";
import type { PgUpdateSetSource } from "drizzle-orm/pg-core";
import { asJson, type Db, NOW, together } from "#base/db/database.js";
import type { Place } from "#ports/chat/events.js";
import { type AuditEntry, appendAudit } from "../audit/append.js";
import { fence, fenced, type Lease } from "../leases/leases.js";
import { threads } from "../threads/tables.js";
import type { Job, Storage } from "./context.js";

type ThreadChange = PgUpdateSetSource<typeof threads>;

interface Posting {
  line: string;
  place: Place;
  payload: object;
}

/** One insert, so that the rows are numbered in their order. */
function insertPostings(lane: string, postings: readonly Posting[]): SQL {
  return sql`insert into outbox (lane, line, place, parcel, due_at)
    select ${lane}, line, place, payload, ${NOW}
    from json_to_recordset(${asJson(postings)}) as posting (line text, place json, payload json)`;
}

/** One durable step's writes, which are made as it commits. They and the work that they make all happen, or none does. */
export interface Writes {
  lane: string;
  /** An insert, update or delete whose result is not needed. No two may touch one row. */
  write(statement: SQL): void;
  changeThread(key: string, change: ThreadChange): void;
  post(posting: Posting): void;
  wake(job: Job): void;
}

/** A step that also has to read, or to go on the record. */
export interface Step extends Writes {
  tx: Db;
  audit(entry: AuditEntry): void;
}

function collect({ db, lane, wake }: Storage): { writes: Writes; statements(): SQL[]; committed(): void } {
  const plain: SQL[] = [];
  const changes = new Map<string, ThreadChange>();
  const postings: Posting[] = [];
  const jobs: Job[] = [];
  return {
    writes: {
      lane,
      write: (statement) => plain.push(statement),
      changeThread: (key, change) => changes.set(key, { ...changes.get(key), ...change }),
      post: (posting) => postings.push(posting),
      wake: (job) => jobs.push(job),
    },
    statements: () => [
      ...plain,
      ...[...changes].map(([key, change]) => db.update(threads).set(change).where(eq(threads.key, key)).getSQL()),
      ...(postings.length > 0 ? [insertPostings(lane, postings)] : []),
    ],
    committed() {
      for (const id of new Set(postings.map(({ line }) => line))) wake({ kind: "delivery", id });
      for (const job of jobs) wake(job);
    },
  };
}

/** Runs `write` in a transaction that commits only while every lease in `held` is still ours. */
export async function commit<T>(
  storage: Storage,
  held: readonly Lease[],
  write: (step: Step) => Promise<T>,
): Promise<T> {
  const { writes, statements, committed } = collect(storage);
  const entries: AuditEntry[] = [];
  const result = await storage.db.transaction(async (tx) => {
    if (held.length > 0) await fenced(tx.execute(sql`select ${fence(held)}`));
    const value = await write({ ...writes, tx, audit: (entry) => entries.push(entry) });
    const all = statements();
    if (all.length > 0) await tx.execute(together(all, sql`select`));
    // Last, because every writer queues for the end of the chain: held longer, that lock would invite deadlocks.
    await appendAudit(tx, entries);
    return value;
  });
  committed();
  return result;
}

/** The same for a step that reads nothing, in one statement and so one round trip. */
export async function commitAtOnce(
  storage: Storage,
  held: readonly Lease[],
  write: (writes: Writes) => void,
): Promise<void> {
  const { writes, statements, committed } = collect(storage);
  write(writes);
  await fenced(storage.db.execute(together(statements(), sql`select ${fence(held)}`)));
  committed();
}

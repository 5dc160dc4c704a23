// Work that was given up after its tries, and putting it back.
import { and, eq, isNotNull, sql } from "drizzle-orm";
import { type Db, NOW } from "#base/db/database.js";
import { inBatches } from "#base/lib/lists.js";
import { appendAudit } from "#engine/audit/append.js";
import { leaseFor } from "#engine/commit/context.js";
import type { JobKind } from "#engine/jobs/job.js";
import { jobFailures } from "#engine/jobs/tables.js";
import { outbox } from "#engine/outbox/tables.js";
import { threads } from "#engine/threads/tables.js";

interface Work {
  /** `turn`, `post`, or the kind of another job. */
  kind: string;
  /** Only another job has one. */
  id?: string;
  thread: string | null;
}

export interface SetAside extends Work {
  at: Date | null;
  cause: string | null;
}

/** Such as `approval ap_1 in slack:C1:2.3`. */
export const nameOf = ({ kind, id, thread }: Work): string =>
  thread ? [kind, id !== thread && id, `in ${thread}`].filter(Boolean).join(" ") : kind;

const threadOfLine = sql<string>`regexp_replace(${outbox.line}, ':private$', '')`;

/** The latest first. */
export async function listSetAside(db: Db, most: number): Promise<SetAside[]> {
  const turns = await db
    .select({ thread: threads.key, at: threads.setAsideAt, cause: threads.lastError })
    .from(threads)
    .where(isNotNull(threads.setAsideAt))
    .orderBy(sql`${threads.setAsideAt} desc`)
    .limit(most);
  const posts = await db
    .select({ thread: threadOfLine, at: outbox.setAsideAt, cause: outbox.lastError })
    .from(outbox)
    .where(isNotNull(outbox.setAsideAt))
    .orderBy(sql`${outbox.setAsideAt} desc`)
    .limit(most);
  const { kind, id, threadKey: thread, setAsideAt: at, lastError: cause } = jobFailures;
  const jobs = await db
    .select({ kind, id, thread, at, cause })
    .from(jobFailures)
    .where(isNotNull(at))
    .orderBy(sql`${at} desc`)
    .limit(most);
  const all: SetAside[] = [
    ...jobs,
    ...turns.map((row): SetAside => ({ kind: "turn", ...row })),
    ...posts.map((row): SetAside => ({ kind: "post", ...row })),
  ];
  return all.sort((a, b) => Number(b.at) - Number(a.at)).slice(0, most);
}

const postsIn = (thread: string | undefined) =>
  and(isNotNull(outbox.setAsideAt), thread ? eq(threadOfLine, thread) : undefined);
const turnsIn = (thread: string | undefined) =>
  and(isNotNull(threads.setAsideAt), thread ? eq(threads.key, thread) : undefined);
const jobsIn = (thread: string | undefined) =>
  and(isNotNull(jobFailures.setAsideAt), thread ? eq(jobFailures.threadKey, thread) : undefined);

/** What was put back or dropped. */
export interface Handled {
  turns: { thread: string }[];
  posts: { thread: string }[];
  jobs: { kind: string; id: string; thread: string | null }[];
}

const JOB = { kind: jobFailures.kind, id: jobFailures.id, thread: jobFailures.threadKey };

/** One row for each turn, post and job. */
async function record(tx: Db, event: string, actor: string, { turns, posts, jobs }: Handled): Promise<void> {
  const all: Work[] = [
    ...turns.map((turn) => ({ kind: "turn", ...turn })),
    ...posts.map((post) => ({ kind: "post", ...post })),
    ...jobs,
  ];
  const entries = all.map((work) => ({
    event,
    actor,
    threadKey: work.thread ?? undefined,
    approvalId: work.kind === "approval" ? work.id : undefined,
    facts: { work: work.kind, job: work.id },
    text: nameOf(work),
  }));
  for (const some of inBatches(entries, 1000)) await appendAudit(tx, some);
}

async function putBackTurns(db: Db, thread: string | undefined): Promise<Handled["turns"]> {
  const woken = db.$with("woken").as(
    db
      .update(threads)
      .set({ setAsideAt: null, lastError: null, failures: 0, dueAt: NOW, arrivals: sql`${threads.arrivals} + 1` })
      .where(turnsIn(thread))
      .returning({ key: threads.key }),
  );
  const reread = db
    .$with("reread", {})
    .as(sql`update inbox set state = 'unread' where state = 'set_aside' and thread_key in (select key from woken)`);
  // Without the entry that ended it, a turn goes on from its last step. One that later turns have passed is left ended.
  const reopened = db.$with("reopened", {}).as(sql`
    delete from transcript as ended using woken
    where thread_key = woken.key and entry ->> 'cause' = 'fault'
      and not exists (select from transcript where thread_key = woken.key and seq > ended.seq and entry ->> 'cause' is distinct from 'fault')`);
  return db.with(woken, reread, reopened).select({ thread: woken.key }).from(woken);
}

/** Everything, or one thread's. The sweep then finds it. */
export function putBack(db: Db, actor: string, thread?: string): Promise<Handled> {
  return db.transaction(async (tx) => {
    const again = { setAsideAt: null, failures: 0, dueAt: NOW };
    const handled = {
      turns: await putBackTurns(tx, thread),
      posts: await tx
        .update(outbox)
        .set({ ...again, createdAt: NOW })
        .where(postsIn(thread))
        .returning({ thread: threadOfLine }),
      jobs: await tx.update(jobFailures).set(again).where(jobsIn(thread)).returning(JOB),
    };
    await record(tx, "retried", actor, handled);
    return handled;
  });
}

async function dismissTurns(db: Db, thread: string | undefined): Promise<Handled["turns"]> {
  const cleared = db
    .$with("cleared")
    .as(
      db
        .update(threads)
        .set({ setAsideAt: null, lastError: null })
        .where(turnsIn(thread))
        .returning({ key: threads.key }),
    );
  const dropped = db
    .$with("dropped", {})
    .as(
      sql`update inbox set state = 'ignored', body = null where state = 'set_aside' and thread_key in (select key from cleared)`,
    );
  return db.with(cleared, dropped).select({ thread: cleared.key }).from(cleared);
}

/** For work that can never be done, such as posts to a deleted channel. `kept` is what its kind will not let go. */
export function dismiss(
  db: Db,
  kinds: readonly JobKind[],
  actor: string,
  thread?: string,
): Promise<Handled & { kept: Handled["jobs"] }> {
  return db.transaction(async (tx) => {
    const turns = await dismissTurns(tx, thread);
    const posts = await tx.delete(outbox).where(postsIn(thread)).returning({ thread: threadOfLine });
    const [jobs, kept]: [Handled["jobs"], Handled["jobs"]] = [[], []];
    for (const job of await tx.select(JOB).from(jobFailures).where(jobsIn(thread))) {
      const kind = kinds.find(({ name }) => name === job.kind);
      // Work that waits in a table would come straight back, unless its kind drops it there.
      const dropped = kind?.dismiss ? await kind.dismiss(tx, job.id) : !kind?.waiting;
      if (dropped) await tx.delete(jobFailures).where(eq(jobFailures.name, leaseFor(job)));
      (dropped ? jobs : kept).push(job);
    }
    await record(tx, "dismissed", actor, { turns, posts, jobs });
    return { turns, posts, jobs, kept };
  });
}

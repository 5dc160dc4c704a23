// Work that was given up after its tries, and putting it back.
import { and, eq, isNotNull, sql } from "drizzle-orm";
import { threads } from "../chat/tables.js";
import { type Db, NOW } from "../db/database.js";
import { outbox } from "../outbox/tables.js";

export interface SetAside {
  kind: "turn" | "post";
  thread: string;
  at: Date | null;
  cause: string | null;
}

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
  const all = [
    ...turns.map((row): SetAside => ({ kind: "turn", ...row })),
    ...posts.map((row): SetAside => ({ kind: "post", ...row })),
  ];
  return all.sort((a, b) => Number(b.at) - Number(a.at)).slice(0, most);
}

const postsIn = (thread: string | undefined) =>
  and(isNotNull(outbox.setAsideAt), thread ? eq(threadOfLine, thread) : undefined);
const turnsIn = (thread: string | undefined) =>
  and(isNotNull(threads.setAsideAt), thread ? eq(threads.key, thread) : undefined);

type Counts = Record<"turns" | "posts", number>;

/** Everything, or one thread's. The sweep then finds it. Each kind is one statement, which a guest of an embedded bot can send too. */
export async function putBack(db: Db, thread?: string): Promise<Counts> {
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
  const turns = await db.with(woken, reread, reopened).select().from(woken);
  const posts = await db
    .update(outbox)
    .set({ setAsideAt: null, failures: 0, dueAt: NOW, createdAt: NOW })
    .where(postsIn(thread))
    .returning({ id: outbox.id });
  return { turns: turns.length, posts: posts.length };
}

/** For work that can never be done, such as posts to a deleted channel. */
export async function dismiss(db: Db, thread?: string): Promise<Counts> {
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
  const turns = await db.with(cleared, dropped).select().from(cleared);
  return {
    turns: turns.length,
    posts: (await db.delete(outbox).where(postsIn(thread)).returning({ id: outbox.id })).length,
  };
}

import { and, eq, inArray, lt, sql } from "drizzle-orm";
import { z } from "zod";
import { type Db, fromNow, NOW } from "../db/database.js";
import { parseJson } from "../lib/text.js";
import { DAY } from "../lib/time.js";
import type { Step } from "../queue/commit.js";
import type { Core } from "../services.js";
import { type ChatMessage, callsTheBot, controlIn, saidSchema, threadKey } from "./events.js";
import { inbox, threads } from "./tables.js";

const bodySchema = z.discriminatedUnion("kind", [
  saidSchema.extend({ kind: z.literal("message") }),
  z.object({ kind: z.literal("outcome"), outcome: z.record(z.string(), z.json()) }),
]);
type Body = z.infer<typeof bodySchema>;

export type Unread = Body & {
  id: number;
  eventId: string;
  sentAt: Date;
  /** How many messages the same person sent in the minute before, in any thread. */
  sentBefore: number;
};

const ARRIVAL = { dueAt: NOW, arrivals: sql`${threads.arrivals} + 1` };

/**
 * Stores a message once, however often it is delivered, and wakes its thread. In a thread where nobody has called
 * the bot it stores no text, only that something went by: the call may still be on its way.
 */
export async function receiveMessage({ db, lane, wake }: Core, message: ChatMessage): Promise<void> {
  const { id, place, author, text, sentAt, direct = false, hasCompany = false } = message;
  const addressed = callsTheBot(message);
  const key = threadKey(place);
  const body = parseJson(JSON.stringify({ kind: "message", ...saidSchema.parse(message) }));
  const passing = sql`${threads.state} = 'passing'`;
  const first = addressed
    ? ({ state: "called", behind: hasCompany, dueAt: NOW } as const)
    : ({ state: "passing", behind: true } as const);
  const thread = db
    .insert(threads)
    .values({ key, lane, ...place, direct, ...first })
    .onConflictDoUpdate({
      target: threads.key,
      set: { ...ARRIVAL, state: sql`case when ${passing} then 'called' else ${threads.state} end` },
      setWhere: addressed ? undefined : sql`not ${passing}`,
    })
    .returning({ key: threads.key, dueAt: threads.dueAt });
  // One statement, because the acknowledgement waits for it.
  const stored = db.$with("stored", { id: inbox.id }).as(sql`
    insert into ${inbox} (thread_key, event_id, author, body, is_stop, sent_at)
    select key, ${id}, ${author}, ${JSON.stringify(body)}::text::json, ${controlIn(text) === "stop"},
      ${sentAt.toISOString()}::timestamptz
    from thread where due_at is not null
    on conflict do nothing returning id`);
  const rows = await db.with(db.$with("thread").as(thread), stored).select().from(stored);
  if (rows.length > 0) wake({ kind: "turn", id: key });
}

/** Queues what came of an approval, for the model to carry on from. */
export async function receiveOutcome(
  { tx, wake }: Step,
  key: string,
  eventId: string,
  outcome: Extract<Body, { kind: "outcome" }>["outcome"],
): Promise<void> {
  const body: Body = { kind: "outcome", outcome };
  await tx.update(threads).set(ARRIVAL).where(eq(threads.key, key));
  await tx.insert(inbox).values({ threadKey: key, eventId, body, sentAt: NOW });
  wake({ kind: "turn", id: key });
}

/** In the order in which the platform says that they were sent. */
export async function unreadIn(db: Db, key: string): Promise<Unread[]> {
  const sentBefore = sql`(
    select count(*) from inbox earlier
    where earlier.author = inbox.author and earlier.id < inbox.id and earlier.state <> 'ignored'
      and earlier.sent_at between inbox.sent_at - interval '1 minute' and inbox.sent_at + interval '5 seconds')`.mapWith(
    Number,
  );
  const rows = await db
    .select({ id: inbox.id, eventId: inbox.eventId, sentAt: inbox.sentAt, body: inbox.body, sentBefore })
    .from(inbox)
    .where(and(eq(inbox.threadKey, key), eq(inbox.state, "unread")))
    .orderBy(inbox.sentAt, sql`${inbox.eventId} collate "C"`);
  return rows.map(({ body, ...row }) => ({ ...bodySchema.parse(body), ...row }));
}

export async function threadsToStop(db: Db): Promise<string[]> {
  const rows = await db
    .selectDistinct({ key: inbox.threadKey })
    .from(inbox)
    .where(sql`${inbox.state} = 'unread' and ${inbox.isStop}`);
  return rows.map(({ key }) => key);
}

export async function markHandled(tx: Db, events: readonly Unread[], state: "read" | "ignored"): Promise<void> {
  const ids = events.map((event) => event.id);
  if (ids.length > 0) await tx.update(inbox).set({ state, body: null }).where(inArray(inbox.id, ids));
}

/** Keeps the text, so that nothing is lost. */
export async function setAsideUnread(tx: Db, key: string): Promise<void> {
  await tx
    .update(inbox)
    .set({ state: "set_aside" })
    .where(and(eq(inbox.threadKey, key), eq(inbox.state, "unread")));
}

/** No platform delivers a message this late, so nobody's call to the bot can still be on its way to these threads. */
export async function forgetPassingThreads(db: Db): Promise<void> {
  await db.delete(threads).where(and(eq(threads.state, "passing"), lt(threads.createdAt, fromNow(-2 * DAY))));
}

// Removes the bookkeeping of messages, clicks and cards, once nothing depends on it.
import { and, eq, isNull, lt, not, notInArray, type SQL, sql } from "drizzle-orm";
import { z } from "zod";
import { type Db, fromNow, only, rowsOf } from "#base/db/database.js";
import { DAY } from "#base/lib/time.js";
import { UNSETTLED } from "#flow/approvals/states.js";
import { approvals } from "#flow/approvals/tables.js";

/** Far longer than Slack goes on retrying, and than any rate limit looks back. */
const LONG_AGO = fromNow(-7 * DAY);
const BATCH = 1000;

/**
 * Discord is read back from where the bot stopped, however long ago that was. So the thread takes over what its rows were
 * for: it notes how far its messages have been handled, and who wrote them.
 */
const INBOX = sql`
  with gone as (
    delete from inbox where id = any(array(
      select inbox.id from inbox join threads on threads.key = inbox.thread_key
      where received_at < ${LONG_AGO} and sent_at < ${LONG_AGO} and inbox.state in ('read', 'ignored') and due_at is null
      order by received_at limit ${BATCH} for no key update of threads skip locked))
    returning thread_key, author, sent_at
  ), noted as (
    update threads set pruned_up_to = greatest(pruned_up_to, latest),
      pruned_authors = array(select distinct unnest(pruned_authors || authors))
    from (
      select thread_key, max(sent_at) as latest, array_agg(distinct author) as authors
      from gone where author is not null group by thread_key) as handled
    where key = handled.thread_key
  )`;

/** The cards that will not be drawn again. A denied one is, when it gets its reason. */
const isFinal = and(
  lt(approvals.createdAt, LONG_AGO),
  notInArray(approvals.state, [...UNSETTLED]),
  not(sql`(${eq(approvals.state, "denied")} and ${isNull(approvals.reason)})`),
  sql`${approvals.id} not in (select parcel ->> 'approvalId' from outbox where parcel ->> 'approvalId' is not null)`,
);

const CLICKS = sql`
  with gone as (
    delete from clicks where id = any(array(
      select clicks.id from clicks join approvals on approvals.id = clicks.approval_id
      where clicks.due_at is null and clicks.received_at < ${LONG_AGO} and ${isFinal} limit ${BATCH}))
    returning id
  )`;

const CARD_MESSAGES = sql`
  with gone as (
    delete from card_messages where approval_id = any(array(
      select approval_id from card_messages join approvals on approvals.id = approval_id where ${isFinal} limit ${BATCH}))
    returning approval_id
  )`;

async function pruneBatch(db: Db, removal: SQL): Promise<number> {
  const counting = sql`${removal} select count(*)::integer as count from gone`;
  return only(await rowsOf(db, counting, z.object({ count: z.number() }))).count;
}

/** In short statements, between which other work gets its turn. */
export async function prune(db: Db, signal: AbortSignal): Promise<void> {
  for (const removal of [INBOX, CLICKS, CARD_MESSAGES]) {
    do signal.throwIfAborted();
    while ((await pruneBatch(db, removal)) >= BATCH);
  }
}

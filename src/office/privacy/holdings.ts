// What is stored about a customer, a person or a thread.
import { and, eq, inArray, isNotNull, isNull, not, notInArray, or, type SQL, sql } from "drizzle-orm";
import { UNSETTLED } from "../approvals/states.js";
import { approvals } from "../approvals/tables.js";
import { isPerson } from "../audit/read.js";
import { audit, auditTexts } from "../audit/tables.js";
import { inbox } from "../chat/tables.js";
import { commands, feedback } from "../commands/tables.js";
import { transcript } from "../conversation/tables.js";
import type { Db } from "../db/database.js";
import { threadLabels } from "../digest/tables.js";
import { files } from "../files/tables.js";
import { outbox } from "../outbox/tables.js";
import { concerning, type Subject } from "./concerned.js";
import type { Identity } from "./identity.js";
import { among, holdsWords, THREAD_OF_POST } from "./mentions.js";
import { countName } from "./staff-names.js";

/** What the bot wrote in these threads, for these cards, or about this customer. */
export interface WritingsScope {
  threads: readonly string[];
  cards: readonly string[];
  customer?: Identity;
}

/** The tickets and emails in the built-in store, which is in the bot's own database. */
export interface Writings {
  /** How many still have their text, and the tickets' ids whether or not they have. */
  find(db: Db, scope: WritingsScope): Promise<{ tickets: number; emails: number; ticketIds: string[] }>;
  erase(tx: Db, scope: WritingsScope): Promise<void>;
  /** Where the tickets and emails came from that hold one of the customer's names. */
  naming(db: Db, customer: Identity): Promise<WritingsScope>;
}

type Removable =
  "entries" | "files" | "labels" | "cards" | "auditTexts" | "thumbs" | "names" | "setAside" | "tickets" | "emails";

export interface Holdings extends WritingsScope {
  subject: Subject;
  /** The bot has a record of them, even if it has no text. */
  known: boolean;
  /** Those of the trail's rows whose text goes. */
  auditRows: SQL | undefined;
  /** The rows of the outbox that concern them. */
  posts: SQL;
  /** What can be removed. */
  counts: Record<Removable, number>;
  /** These keep their text until they are settled. */
  openCards: string[];
  /** Messages, commands and posts that the bot has yet to deal with, and which keep their text until it has. */
  waiting: number;
}

const keyOf = (place: SQL): SQL =>
  sql`concat_ws(':', ${place} ->> 'platform', ${place} ->> 'channel', ${place} ->> 'thread')`;

/** A hand-off's summary is also posted elsewhere, with a link to its thread or under the number of its ticket. */
function postsOf(keys: readonly string[], tickets: readonly string[], more: SQL = sql`false`): SQL {
  const numbered = holdsWords(
    outbox.parcel,
    tickets.map((id) => `Ticket ${id}`),
  );
  return sql`(${among(THREAD_OF_POST, keys)} or ${among(keyOf(sql`${outbox.parcel} -> 'linkTo'`), keys)}
    or (${outbox.parcel} ->> 'kind' = 'notice' and ${numbered}) or ${more})`;
}

export async function holdingsOn(db: Db, writings: Writings, subject: Subject): Promise<Holdings> {
  const concerned = await concerning(db, subject);
  const keys = concerned.threads;
  const auditRows = or(among(audit.threadKey, keys), concerned.auditRows);
  const inThreads = among(approvals.threadKey, keys);
  const cards = await db.select({ id: approvals.id, state: approvals.state }).from(approvals).where(inThreads);
  const scope = {
    threads: keys,
    cards: cards.map(({ id }) => id),
    customer: subject.kind === "customer" ? subject : undefined,
  };
  const { tickets, emails, ticketIds } = await writings.find(db, scope);
  const posts = postsOf(keys, ticketIds, concerned.posts);
  const messages = (state: "unread" | "set_aside"): Promise<number> =>
    db.$count(inbox, and(among(inbox.threadKey, keys), eq(inbox.state, state)));
  const counts = {
    entries: await db.$count(transcript, among(transcript.threadKey, keys)),
    files: await db.$count(files, among(files.threadKey, keys)),
    labels: await db.$count(threadLabels, among(threadLabels.threadKey, keys)),
    cards: await db.$count(
      approvals,
      and(inThreads, not(approvals.erased), notInArray(approvals.state, [...UNSETTLED])),
    ),
    auditTexts: await db.$count(
      auditTexts,
      inArray(auditTexts.seq, db.select({ seq: audit.seq }).from(audit).where(auditRows)),
    ),
    thumbs: subject.kind === "person" ? await db.$count(feedback, isPerson(feedback.person, subject.id)) : 0,
    names: subject.kind === "person" ? await countName(db, subject.id) : 0,
    setAside: (await messages("set_aside")) + (await db.$count(outbox, and(posts, isNotNull(outbox.setAsideAt)))),
    tickets,
    emails,
  };
  const commanded = or(among(keyOf(sql`${commands.body} -> 'place'`), keys), concerned.commands);
  const waiting =
    (await messages("unread")) +
    (await db.$count(outbox, and(posts, isNull(outbox.setAsideAt)))) +
    (await db.$count(commands, and(isNotNull(commands.body), commanded)));
  const known =
    Boolean(keys.length + waiting || scope.customer?.inShop) ||
    Object.values(counts).some(Boolean) ||
    (await db.$count(audit, auditRows)) > 0;
  const openCards = cards.filter(({ state }) => UNSETTLED.includes(state)).map(({ id }) => id);
  return { ...scope, subject, known, auditRows, posts, counts, openCards, waiting };
}

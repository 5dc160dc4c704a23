import { and, arrayContains, desc, eq, gt, inArray, type SQL, sql } from "drizzle-orm";
import { type Place, placeSchema, threadKey } from "../chat/events.js";
import { type Db, fromNow, NOW, only } from "../db/database.js";
import type { Money } from "../lib/money.js";
import { DAY } from "../lib/time.js";
import { planSchema, type StoredPlan } from "../toolkit/plan.js";
import { valueOfPlan } from "./rules.js";
import { COMMITTED, UNSETTLED } from "./states.js";
import { approvals, cardMessages } from "./tables.js";

type Row = typeof approvals.$inferSelect;
export type Approval = Omit<Row, "plan" | "place" | "copies"> & {
  plan: StoredPlan;
  place: Place;
  copies: Place[];
  platform: string;
};

export function toApproval(row: Row): Approval {
  const place = placeSchema.parse(row.place);
  return {
    ...row,
    place,
    platform: place.platform,
    copies: placeSchema.array().parse(row.copies),
    plan: planSchema.parse(row.plan),
  };
}

async function approvalsWhere(db: Db, ...conditions: SQL[]): Promise<Approval[]> {
  const rows = await db
    .select()
    .from(approvals)
    .where(and(...conditions))
    .orderBy(approvals.serial);
  return rows.map(toApproval);
}

export const loadApproval = async (db: Db, id: string): Promise<Approval> =>
  only(await approvalsWhere(db, eq(approvals.id, id)));

export const subjectOf = ({ subject }: StoredPlan): string => `${subject.kind}:${subject.id}`;

/** The lease under which anything is proposed or executed on a subject. */
export const subjectLease = (subject: string): string => `subject:${subject}`;

/** Those on a subject whose money has moved or still may. */
export function liveApprovalsOn(db: Db, subject: string): Promise<Approval[]> {
  // A card is marked as expired only by its own lane's workers, and a terminal that has been closed has none.
  const open = sql`(${approvals.state} = 'pending' and ${approvals.expiresAt} > now())`;
  return approvalsWhere(db, eq(approvals.subject, subject), sql`(${open} or ${inArray(approvals.state, COMMITTED)})`);
}

/** Those in a lane that wait for a person. */
export function awaitingDecision(db: Db, lane: string): Promise<Approval[]> {
  return approvalsWhere(db, eq(approvals.lane, lane), inArray(approvals.state, ["pending", "unknown"]));
}

export async function countOpenCards(db: Db, key: string): Promise<number> {
  return db.$count(approvals, and(eq(approvals.threadKey, key), eq(approvals.state, "pending")));
}

/** Those that are not settled come before any that are. */
export async function latestApprovalsIn(db: Db, key: string, most: number): Promise<Approval[]> {
  const rows = await db
    .select()
    .from(approvals)
    .where(eq(approvals.threadKey, key))
    .orderBy(desc(inArray(approvals.state, UNSETTLED)), desc(approvals.serial))
    .limit(most);
  return rows.map(toApproval).toSorted((a, b) => a.serial - b.serial);
}

export async function latestRequestsBy(db: Db, person: string, most: number): Promise<Approval[]> {
  const rows = await db
    .select()
    .from(approvals)
    .where(arrayContains(approvals.requesters, [person]))
    .orderBy(desc(approvals.serial))
    .limit(most);
  return rows.map(toApproval);
}

/** The values that a person has confirmed for themselves in the last 24 hours. */
export async function selfConfirmedToday(db: Db, person: string): Promise<Money[]> {
  const confirmed = await approvalsWhere(
    db,
    eq(approvals.selfConfirmedBy, person),
    gt(approvals.approvedAt, fromNow(-DAY)),
    inArray(approvals.state, COMMITTED),
  );
  return confirmed.flatMap(({ plan }) => valueOfPlan(plan) ?? []);
}

/** A card that nobody can see must not hold up a second try, so it expires now. */
export async function expireUnseen(db: Db, id: string): Promise<void> {
  await db
    .update(approvals)
    .set({ expiresAt: NOW, dueAt: NOW })
    .where(and(eq(approvals.id, id), eq(approvals.state, "pending")));
}

export async function recordCardMessage(db: Db, approvalId: string, place: Place, messageId: string): Promise<void> {
  await db
    .insert(cardMessages)
    .values({ approvalId, line: threadKey(place), messageId })
    .onConflictDoNothing();
}

export async function cardMessagesAt(db: Db, approvalId: string, place: Place): Promise<string[]> {
  const rows = await db
    .select({ messageId: cardMessages.messageId })
    .from(cardMessages)
    .where(and(eq(cardMessages.approvalId, approvalId), eq(cardMessages.line, threadKey(place))));
  return rows.map((row) => row.messageId);
}

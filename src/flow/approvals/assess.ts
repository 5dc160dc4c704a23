// What an action needs, given what else the bot has done or is about to do.
import { and, eq, gt, type SQL, sql } from "drizzle-orm";
import { type Db, fromNow } from "#base/db/database.js";
import { DAY } from "#base/lib/time.js";
import { type Approval, isLive, stakesWhere } from "./records.js";
import { isWithin, type Rules, type Tier, TOTALS, type Total, tierFor } from "./rules.js";
import { besides, givenBy, totalsOf, valueOfAll, valueOfPlan } from "./stakes.js";
import type { State } from "./states.js";
import { approvals } from "./tables.js";

/** One that is only being proposed has no `serial` yet. */
type Candidate = Pick<Approval, "tool" | "plan" | "subject"> & { serial?: number };

export type Need = Pick<Approval, "tier" | "counted" | "pastTotal">;

/** A later card that is still pending has counted this one, and needs no counting in return. So cards need not take turns. */
function countingFor<Other extends { state: State; serial: number }>(card: Candidate, all: readonly Other[]): Other[] {
  const { serial: own = Number.POSITIVE_INFINITY } = card;
  return all.filter(({ state, serial }) => serial !== own && (state !== "pending" || serial < own));
}

const approvedWithin = (ms: number): SQL =>
  sql`(${approvals.state} = 'pending' or ${gt(approvals.approvedAt, fromNow(-ms))})`;

/** A guest's order has no customer, and so stands for one. */
function scopeOf(total: Total, { plan, subject }: Candidate): SQL | undefined {
  const whose = plan.customer ? eq(approvals.customerId, plan.customer.id) : eq(approvals.subject, subject);
  return total === "team_per_day" ? approvedWithin(DAY) : and(whose, approvedWithin(30 * DAY));
}

async function totalPassed(db: Db, card: Candidate, rules: Rules): Promise<Total | null> {
  if (givenBy([card.plan]) === 0) return null;
  for (const total of TOTALS) {
    const limit = rules[total];
    if (limit === undefined) continue;
    const alike = eq(approvals.sample, card.plan.sample ?? false);
    const others = countingFor(card, await stakesWhere(db, and(isLive, alike, scopeOf(total, card))));
    if (!isWithin(limit, totalsOf([...others, card], givenBy), rules)) return total;
  }
  return null;
}

/** `live` are the approvals on the card's subject whose money has moved or still may. */
export async function assess(
  db: Db,
  card: Candidate,
  live: readonly Approval[],
  withoutValue: Tier,
  rules: Rules,
): Promise<Need> {
  const others = countingFor(card, live).map(({ plan }) => plan);
  const tier = tierFor({ tool: card.tool, plan: card.plan, others, withoutValue }, rules);
  const pastTotal = tier === "two_approvers" ? null : await totalPassed(db, card, rules);
  return { tier: pastTotal ? "two_approvers" : tier, counted: besides(card.plan, others), pastTotal };
}

/** Whether a person may confirm this besides what they have confirmed for themselves in the last 24 hours. */
export async function hasRoomToday(db: Db, card: Candidate, person: string, rules: Rules): Promise<boolean> {
  if (!valueOfPlan(card.plan)) return true;
  const confirmed = await stakesWhere(db, and(isLive, eq(approvals.selfConfirmedBy, person), approvedWithin(DAY)));
  return isWithin(rules.self_confirm_per_day, totalsOf([...confirmed, card], valueOfAll), rules);
}

export async function anyHasRoomToday(
  db: Db,
  card: Candidate,
  people: readonly string[],
  rules: Rules,
): Promise<boolean> {
  for (const person of people) if (await hasRoomToday(db, card, person, rules)) return true;
  return false;
}

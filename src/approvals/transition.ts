import { and, eq } from "drizzle-orm";
import type { PgUpdateSetSource } from "drizzle-orm/pg-core";
import type { AuditEntry } from "../audit/append.js";
import { receiveOutcome } from "../chat/inbox.js";
import { mentionAll } from "../chat/outgoing.js";
import { NOW, only } from "../db/database.js";
import { formatAmount, formatMoney } from "../lib/money.js";
import { oneLine, storable } from "../lib/text.js";
import { send } from "../outbox/send.js";
import type { Step } from "../queue/commit.js";
import { standingOf } from "./card.js";
import { clicksFromHome } from "./clicks.js";
import { type Approval, toApproval } from "./records.js";
import { valueOfPlan } from "./rules.js";
import { canMove, OPEN, type State } from "./states.js";
import { approvals } from "./tables.js";

type Change = PgUpdateSetSource<typeof approvals>;

/** The requester hears of these from code, so that bad news does not depend on the model. */
const BAD_NEWS: Partial<Record<State, string>> = {
  failed: "Ask again if it is still needed.",
  stale: "Ask again for a new card.",
  expired: "Ask again for a new card.",
  unknown: "An approver must answer on its card before anything else is done there.",
};

/** An audit row about an approval. */
export function auditOf(
  approval: Approval,
  event: string,
  more: Pick<AuditEntry, "actor" | "facts" | "text"> = {},
): AuditEntry {
  const { id, threadKey, requesters, tool, plan } = approval;
  const value = valueOfPlan(plan);
  return {
    ...more,
    event,
    threadKey,
    requesters,
    approvalId: id,
    tool,
    orderId: plan.subject.kind === "order" ? plan.subject.id : undefined,
    customerIds: plan.customer && [plan.customer.id],
    facts: {
      amount: plan.money && formatAmount(plan.money.amount),
      currency: value?.currency,
      direction: plan.money?.direction,
      timing: plan.money?.timing,
      value: value && formatAmount(value),
      ...more.facts,
    },
  };
}

/** One conditional write: it fails the step unless the approval is still in the state in which it was read. */
export async function amend({ tx }: Step, approval: Approval, change: Change): Promise<Approval> {
  const rows = await tx
    .update(approvals)
    .set(change)
    .where(and(eq(approvals.id, approval.id), eq(approvals.state, approval.state)))
    .returning();
  return toApproval(only(rows));
}

/** Every copy of the card, and the own page of anybody who pressed it there. */
export async function redrawCard(step: Step, { id, place, copies }: Approval): Promise<void> {
  for (const at of [place, ...copies]) send(step, at, { kind: "card_edit", approvalId: id });
  for (const { place: home, person } of await clicksFromHome(step.tx, id)) send(step, home, { kind: "home", person });
}

/** What the model is told. */
export function outcomeOf({ id, tool, plan, state, result, settledBy }: Approval): Record<string, string | null> {
  return {
    approval_id: id,
    tool,
    action: plan.title,
    state,
    result: settledBy && (state === "done" || state === "failed") ? "An approver checked this by hand." : result,
    customer_id: plan.customer?.id ?? null,
    money: plan.money ? formatMoney(plan.money.amount) : null,
  };
}

async function announce(step: Step, approval: Approval): Promise<void> {
  const { id, state, plan, place, requesters } = approval;
  await redrawCard(step, approval);
  const remedy = BAD_NEWS[state];
  if (remedy) {
    const phrase = [
      ...mentionAll(requesters, "and"),
      `, about "${oneLine(plan.title)}": `,
      ...standingOf(approval),
      ` ${remedy}`,
    ];
    send(step, place, { kind: "notice", phrase });
  }
  receiveOutcome(step, approval.threadKey, `${id}:${state}`, outcomeOf(approval));
}

interface Move {
  to: State;
  actor?: string;
  result?: string;
  change?: Change;
}

/** Moves an approval on, with its audit row. A move that settles it also redraws the card and tells the model. */
export async function transition(step: Step, from: Approval, { to, actor, result, change }: Move): Promise<Approval> {
  if (!canMove(from.state, to)) throw new Error(`An approval cannot go from ${from.state} to ${to}`);
  const open = OPEN.includes(to);
  const approval = await amend(step, from, {
    state: to,
    attempts: 0,
    dueAt: open ? NOW : null,
    result: result && storable(result),
    settledBy: open ? undefined : actor,
    ...change,
  });
  const facts = to === "approved" ? { self_confirmed: approval.selfConfirmedBy !== null } : {};
  step.audit(auditOf(approval, to, { actor, facts, text: result }));
  if (!open) await announce(step, approval);
  return approval;
}

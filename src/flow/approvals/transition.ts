import { and, eq } from "drizzle-orm";
import type { PgUpdateSetSource } from "drizzle-orm/pg-core";
import { NOW, only } from "#base/db/database.js";
import { formatAmount } from "#base/lib/money.js";
import { oneLine, storable } from "#base/lib/text.js";
import type { AuditEntry } from "#engine/audit/append.js";
import type { Step } from "#engine/commit/commit.js";
import { receiveOutcome } from "#engine/inbox/inbox.js";
import { mentionAll } from "#ports/chat/outgoing.js";
import { send } from "../replies/send.js";
import { standingOf } from "./card.js";
import { outcomeOf } from "./outcome.js";
import { type Approval, toApproval } from "./records.js";
import { askForReview, redrawCard, redrawCustomers, redrawSiblings } from "./redraw.js";
import { valueOfPlan } from "./stakes.js";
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

/** After these, the subject is or may be other than its open cards say. */
const UNSETTLING: readonly State[] = ["done", "failed", "stale"];

async function announce(step: Step, from: Approval, approval: Approval, modelKnows: boolean): Promise<void> {
  const { id, state, plan, place, requesters, subject } = approval;
  await redrawCard(step, approval);
  const moved = UNSETTLING.includes(state) && (from.state !== "pending" || state === "done");
  if (moved) await askForReview(step, eq(approvals.subject, subject));
  else await redrawSiblings(step, approval);
  await redrawCustomers(step, approval);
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
  if (!modelKnows) receiveOutcome(step, approval.threadKey, `${id}:${state}`, outcomeOf(approval));
}

interface Move {
  to: State;
  actor?: string;
  result?: string;
  change?: Change;
  /** The model made the move itself, in the card's own thread. */
  modelKnows?: boolean;
}

/** Moves an approval on, with its audit row. A move that settles it also redraws the card and tells the model. */
export async function transition(step: Step, from: Approval, move: Move): Promise<Approval> {
  const { to, actor, result, change, modelKnows = false } = move;
  if (!canMove(from.state, to, from.rewoundAt !== null))
    throw new Error(`An approval cannot go from ${from.state} to ${to}`);
  const open = OPEN.includes(to);
  const approval = await amend(step, from, {
    state: to,
    attempts: 0,
    dueAt: open ? NOW : null,
    result: result && storable(result),
    settledBy: open ? undefined : actor,
    settledAt: open ? undefined : NOW,
    ...change,
  });
  const facts = to === "approved" ? { self_confirmed: approval.selfConfirmedBy !== null } : {};
  step.audit(auditOf(approval, to, { actor, facts, text: result }));
  // The money may move long before the back end says so.
  if (to === "executing") await askForReview(step, eq(approvals.subject, approval.subject));
  if (!open) await announce(step, from, approval, modelKnows);
  return approval;
}

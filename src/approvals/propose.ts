import { randomBytes } from "node:crypto";
import type { Place } from "../chat/events.js";
import { updateThread } from "../chat/threads.js";
import type { Config } from "../config/schema.js";
import { type Db, fromNow, only } from "../db/database.js";
import { sum } from "../lib/money.js";
import { send } from "../outbox/send.js";
import type { Step } from "../queue/commit.js";
import type { StoredPlan } from "../toolkit/plan.js";
import { type Action, type Refusal, refuse } from "../toolkit/tool.js";
import { eligibleApprovers, enoughApprovers } from "./authority.js";
import { factsOf } from "./card.js";
import { sameAction } from "./comparison.js";
import { type Approval, liveApprovalsOn, selfConfirmedToday, subjectOf, toApproval } from "./records.js";
import { approversNeeded, type Tier, tierFor, withinDailyLimit } from "./rules.js";
import { OPEN } from "./states.js";
import { approvals } from "./tables.js";
import { auditOf } from "./transition.js";

/** What every platform can show whole in one message. */
const LONGEST_CARD = 5000;

export interface Proposal {
  action: Action;
  args: unknown;
  plan: StoredPlan;
  threadKey: string;
  place: Place;
  requesters: readonly string[];
}

export interface Proposed {
  approval: Approval;
  /** False if the same action already had an open card. */
  isNew: boolean;
}

async function tierOf(
  tx: Db,
  proposal: Proposal,
  others: readonly Approval[],
  rules: Config["approvals"],
): Promise<Tier> {
  const { action, plan, requesters } = proposal;
  const withoutValue = action.withoutValue ?? "approver";
  const tier = tierFor({ tool: action.name, plan, others: others.map((other) => other.plan), withoutValue }, rules);
  if (tier !== "requester") return tier;
  for (const person of requesters) {
    if (withinDailyLimit(plan, await selfConfirmedToday(tx, person), rules)) return tier;
  }
  return "approver";
}

/** Opens an approval and queues its card. The step must hold the lease on the plan's subject, under which it was planned. */
export async function propose(step: Step, proposal: Proposal, config: Config): Promise<Proposed | Refusal> {
  const { action, args, plan, threadKey, place, requesters } = proposal;
  const subject = subjectOf(plan);
  const others = await liveApprovalsOn(step.tx, subject);

  const unknown = others.find((other) => other.state === "unknown");
  if (unknown) {
    return refuse(
      `Nothing more can be done on this ${plan.subject.kind} until an approver says, on card ${unknown.id}, ` +
        `whether "${unknown.plan.title}" happened.`,
    );
  }
  const twin = others.find(
    (other) => OPEN.includes(other.state) && other.tool === action.name && sameAction(other.plan, plan),
  );
  if (twin) return { approval: twin, isNew: false };

  const shown = [plan.title, ...factsOf(plan).map(({ label, value }) => label + value)];
  if (sum(shown.map((text) => text.length)) > LONGEST_CARD) {
    return refuse(`This is too long to show whole on a card, which holds ${LONGEST_CARD} characters. Shorten it.`);
  }
  const tier = await tierOf(step.tx, proposal, others, config.approvals);
  const eligible = eligibleApprovers({ platform: place.platform, requesters, approvedBy: [] }, config.access);
  if (!enoughApprovers(tier, eligible)) {
    return refuse(
      `This needs ${approversNeeded(tier) === 1 ? "an approver" : "two approvers"} other than whoever asked, and the ` +
        `setting access.approvers names ${eligible.length === 0 ? "none" : "only one"} on ${place.platform}. ` +
        "An administrator can add more in countersign.yaml.",
    );
  }

  const expiresAt = fromNow(config.approvals.tools[action.name]?.expires_after ?? config.approvals.expires_after);
  const id = `ap_${randomBytes(6).toString("hex")}`;
  const rows = await step.tx
    .insert(approvals)
    .values({
      id,
      lane: step.lane,
      threadKey,
      place,
      tool: action.name,
      args,
      plan,
      subject,
      state: "pending",
      tier,
      requesters: [...requesters],
      expiresAt,
      dueAt: expiresAt,
    })
    .returning();
  const approval = toApproval(only(rows));
  await updateThread(step.tx, threadKey, { carded: true });
  await send(step, place, { kind: "card", approvalId: id });
  const text = [plan.title, ...factsOf(plan).map(({ label, value }) => `${label}: ${value}`)].join("\n");
  step.audit(auditOf(approval, "proposed", { facts: { needs: tier }, text }));
  return { approval, isNew: true };
}

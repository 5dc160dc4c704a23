import { randomBytes } from "node:crypto";
import { entriesOn } from "../chat/access.js";
import type { Place } from "../chat/events.js";
import type { Config } from "../config/schema.js";
import { thresholdIn } from "../config/values.js";
import { type Db, fromNow, only } from "../db/database.js";
import { sum } from "../lib/money.js";
import { oneLine, plural } from "../lib/text.js";
import { send } from "../outbox/send.js";
import type { Step } from "../queue/commit.js";
import type { StoredPlan } from "../toolkit/plan.js";
import { type Action, type Refusal, refuse } from "../toolkit/tool.js";
import { eligibleApprovers, enoughApprovers } from "./authority.js";
import { factsOf } from "./card.js";
import { sameAction } from "./comparison.js";
import {
  type Approval,
  countOpenCards,
  liveApprovalsOn,
  selfConfirmedToday,
  subjectOf,
  toApproval,
} from "./records.js";
import { approversNeeded, moneyBesides, type Tier, tierFor, valueOfPlan, withinDailyLimit } from "./rules.js";
import { OPEN } from "./states.js";
import { copyToApprovers, placesForCopies, REMIND_AFTER } from "./summon.js";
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
  direct: boolean;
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

/** The same action, on an open card that its requester could be pointed to. */
function isTwin(other: Approval, { action, plan, place }: Proposal, lane: string): boolean {
  const nearby = other.lane === lane && other.platform === place.platform;
  return nearby && OPEN.includes(other.state) && other.tool === action.name && sameAction(other.plan, plan);
}

function lackOfApprovers(
  { place: { platform }, plan, requesters, direct }: Proposal,
  tier: Tier,
  config: Config,
): Refusal | undefined {
  const ballot = { platform, requesters: [...requesters], approvedBy: [], direct };
  const { currency = config.approvals.currency } = valueOfPlan(plan) ?? {};
  const priced = thresholdIn(config.approvals.two_approvers_above, currency, config.approvals.currency) !== undefined;
  const unpriced = priced ? "" : `, because the settings under approvals have no thresholds in ${currency}`;
  const needs = `This needs ${approversNeeded(tier) === 1 ? "an approver" : "two approvers"} other than whoever asked${unpriced}`;
  const eligible = eligibleApprovers(ballot, config.access);
  if (!enoughApprovers(tier, eligible)) {
    if (platform === "terminal") return refuse(`${needs}, and nobody in a terminal is one. Ask in Slack or Discord.`);
    const named = entriesOn(platform, config.access.approvers).length;
    const spoke =
      named > eligible.length
        ? `, of whom ${named - eligible.length} wrote in this thread and so count as asking. Somebody else can ask in a new thread`
        : "";
    return refuse(
      `${needs}. The setting access.approvers names ${named} on ${platform}${spoke}. An administrator can add more.`,
    );
  }
  if (tier === "requester" || !direct || placesForCopies(ballot, config).length > 0) return undefined;
  return refuse(
    `${needs}, and none can see this direct message. Ask in a channel, or have an administrator set approvals.channel.`,
  );
}

/** Opens an approval and queues its card. The step must hold the lease on the plan's subject, under which it was planned. */
export async function propose(step: Step, proposal: Proposal, config: Config): Promise<Proposed | Refusal> {
  const { action, args, plan, threadKey, place, direct, requesters } = proposal;
  const subject = subjectOf(plan);
  const others = await liveApprovalsOn(step.tx, subject);

  const unknown = others.find((other) => other.state === "unknown");
  if (unknown) {
    return refuse(
      `Nothing more can be done on this ${plan.subject.kind} until an approver says, on card ${unknown.id}, ` +
        `whether "${unknown.plan.title}" happened.`,
    );
  }
  const twin = others.find((other) => isTwin(other, proposal, step.lane));
  if (twin) {
    if (twin.threadKey !== threadKey && !twin.direct) {
      send(step, place, {
        kind: "notice",
        phrase: [`"${oneLine(twin.plan.title)}" already has an open card. `],
        linkTo: twin.place,
      });
    }
    return { approval: twin, isNew: false };
  }

  const most = config.limits.open_cards_per_thread;
  if ((await countOpenCards(step.tx, threadKey)) >= most) {
    return refuse(
      `This thread already has ${plural(most, "open card")} (limits.open_cards_per_thread). Some must be decided first.`,
    );
  }
  const shown = [plan.title, ...factsOf(plan).map(({ label, value }) => label + value)];
  if (sum(shown.map((text) => text.length)) > LONGEST_CARD) {
    return refuse(`This is too long to show whole on a card, which holds ${LONGEST_CARD} characters. Shorten it.`);
  }
  const tier = await tierOf(step.tx, proposal, others, config.approvals);
  const unreachable = lackOfApprovers(proposal, tier, config);
  if (unreachable) return unreachable;

  const life = config.approvals.tools[action.name]?.expires_after ?? config.approvals.expires_after;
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
      direct,
      counted: moneyBesides(
        plan,
        others.map((other) => other.plan),
      ),
      requesters: [...requesters],
      expiresAt: fromNow(life),
      dueAt: fromNow(Math.round(life * REMIND_AFTER)),
    })
    .returning();
  const approval = toApproval(only(rows));
  step.changeThread(threadKey, { carded: true });
  send(step, place, { kind: "card", approvalId: id });
  const text = [plan.title, ...factsOf(plan).map(({ label, value }) => `${label}: ${value}`)].join("\n");
  step.audit(auditOf(approval, "proposed", { facts: { needs: tier }, text }));
  return { approval: await copyToApprovers(step, approval, config), isNew: true };
}

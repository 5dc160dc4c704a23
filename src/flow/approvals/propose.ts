import { and, eq, gt, inArray } from "drizzle-orm";
import type { Config } from "#base/config/schema.js";
import { thresholdIn } from "#base/config/values.js";
import { type Db, fromNow, only } from "#base/db/database.js";
import { oneLine, plural } from "#base/lib/text.js";
import type { Step } from "#engine/commit/commit.js";
import { threads } from "#engine/threads/tables.js";
import { entriesOn } from "#ports/chat/access.js";
import type { Place } from "#ports/chat/events.js";
import type { StoredPlan } from "#ports/tool/plan.js";
import { type Action, type Refusal, refuse } from "#ports/tool/tool.js";
import { send } from "../replies/send.js";
import { anyHasRoomToday, assess, type Need } from "./assess.js";
import { couldPassAs } from "./authority.js";
import { describePlan, LONGEST_CARD } from "./card.js";
import { sameAction } from "./comparison.js";
import { repeatWarning } from "./history-facts.js";
import { narrowTo } from "./reassess.js";
import {
  type Approval,
  countOpenCards,
  liveApprovalsOn,
  newApprovalId,
  planColumns,
  subjectOf,
  toApproval,
} from "./records.js";
import { askForReview, redrawSiblings } from "./redraw.js";
import { approversNeeded } from "./rules.js";
import { valueOfPlan } from "./stakes.js";
import { OPEN } from "./states.js";
import { copyToApprovers, placesForCopies, REMIND_AFTER } from "./summon.js";
import { approvals } from "./tables.js";
import { auditOf } from "./transition.js";

export interface Proposal {
  action: Action;
  args: unknown;
  plan: StoredPlan;
  threadKey: string;
  place: Place;
  direct: boolean;
  requesters: readonly string[];
  /** What the requesters are called, as far as that is known. */
  names: Approval["names"];
}

export interface Proposed {
  approval: Approval;
  /** False if the same action already had an open card. */
  isNew: boolean;
  /** The other cards that wait on the same subject. */
  beside: Approval[];
  /** Why it looks like a repeat. */
  repeat?: string;
}

async function needOf(
  tx: Db,
  proposal: Proposal,
  others: readonly Approval[],
  { approvals: rules }: Config,
): Promise<Need> {
  const { action, plan, requesters } = proposal;
  const card = { tool: action.name, plan, subject: subjectOf(plan) };
  const need = await assess(tx, card, others, action.withoutValue ?? "approver", rules);
  const overLimit = need.tier === "requester" && !(await anyHasRoomToday(tx, card, requesters, rules));
  return overLimit ? { ...need, tier: "approver" } : need;
}

/** The same action, on an open card that can still run and that its requester could be pointed to. */
function isTwin(other: Approval, { action, plan }: Proposal, lane: string): boolean {
  const holds = other.state !== "pending" || other.plan.outsideMoney === plan.outsideMoney;
  return (
    other.lane === lane &&
    OPEN.includes(other.state) &&
    holds &&
    other.tool === action.name &&
    sameAction(other.plan, plan)
  );
}

/** A card for which some of its requesters ask again, in a conversation that knows nothing of it, is theirs alone. */
async function isAskedAfresh(tx: Db, twin: Approval, { threadKey, requesters }: Proposal): Promise<boolean> {
  const fewer = requesters.length < twin.requesters.length && requesters.every((id) => twin.requesters.includes(id));
  if (twin.state !== "pending" || twin.tier === "requester" || !fewer) return false;
  if (twin.threadKey !== threadKey) return true;
  return (await tx.$count(threads, and(eq(threads.key, threadKey), gt(threads.resetAt, twin.createdAt)))) > 0;
}

async function pointTo(step: Step, twin: Approval, proposal: Proposal, config: Config): Promise<Approval> {
  const { threadKey, place, requesters } = proposal;
  if (twin.threadKey !== threadKey && !twin.direct) {
    const where =
      twin.platform === place.platform ? "" : ` on ${twin.platform.replace(/^./, (letter) => letter.toUpperCase())}`;
    const phrase = [`"${oneLine(twin.plan.title)}" already has an open card${where}. `];
    send(step, place, { kind: "notice", phrase, linkTo: twin.place });
  }
  const passable = requesters.every((person) => couldPassAs(person, twin, config.access));
  return passable && (await isAskedAfresh(step.tx, twin, proposal)) ? narrowTo(step, twin, requesters, config) : twin;
}

function lackOfApprovers(
  { place: { platform }, plan, requesters, direct }: Proposal,
  { tier, pastTotal }: Need,
  config: Config,
): Refusal | undefined {
  const { currency = config.approvals.currency } = valueOfPlan(plan) ?? {};
  const priced = thresholdIn(config.approvals.two_approvers_above, currency, config.approvals.currency) !== undefined;
  const unpriced = priced ? "" : `, because the settings under approvals have no thresholds in ${currency}`;
  const why = pastTotal ? `, because it goes past approvals.${pastTotal}` : unpriced;
  const needs = `This needs ${approversNeeded(tier) === 1 ? "an approver" : "two approvers"} other than whoever asked${why}`;
  // Where approvers are barred only by having spoken, the card offers a way to free them.
  if (!requesters.some((person) => couldPassAs(person, { platform, tier }, config.access))) {
    if (platform === "terminal") return refuse(`${needs}, and nobody in a terminal is one. Ask in Slack or Discord.`);
    const named = entriesOn(platform, config.access.approvers);
    const own = named.some((entry) => requesters.includes(entry))
      ? ", and an approver cannot approve their own request. Somebody else can ask in a new thread"
      : "";
    return refuse(
      `${needs}. The setting access.approvers names ${named.length} on ${platform}${own}. An administrator can add more.`,
    );
  }
  const ballot = { platform, requesters: [...requesters], approvedBy: [], direct };
  if (tier === "requester" || !direct || placesForCopies(ballot, config).length > 0) return undefined;
  return refuse(
    `${needs}, and none can see this direct message. Ask in a channel, or have an administrator set approvals.channel.`,
  );
}

/** Opens an approval and queues its card. The step must hold the lease on the plan's subject, under which it was planned. */
export async function propose(step: Step, proposal: Proposal, config: Config): Promise<Proposed | Refusal> {
  const { action, args, plan, threadKey, place, direct, requesters, names } = proposal;
  const subject = subjectOf(plan);
  const others = await liveApprovalsOn(step.tx, subject);

  const unknown = others.find((other) => other.state === "unknown");
  if (unknown) {
    return refuse(
      `Nothing more can be done on this ${plan.subject.kind} until an approver says, on card ${unknown.id}, ` +
        `whether "${unknown.plan.title}" happened.`,
    );
  }
  const waiting = others.filter(({ state }) => state === "pending");
  const overtaken = waiting.filter((other) => other.plan.outsideMoney !== plan.outsideMoney).map(({ id }) => id);
  if (overtaken.length > 0) await askForReview(step, inArray(approvals.id, overtaken));
  const twin = others.find((other) => isTwin(other, proposal, step.lane));
  if (twin) return { approval: await pointTo(step, twin, proposal, config), isNew: false, beside: [] };

  const most = config.limits.open_cards_per_thread;
  if ((await countOpenCards(step.tx, threadKey)) >= most) {
    return refuse(
      `This thread already has ${plural(most, "open card")} (limits.open_cards_per_thread). Some must be decided first.`,
    );
  }
  const text = describePlan(plan);
  if (text.length > LONGEST_CARD) {
    return refuse(`This is too long to show whole on a card, which holds ${LONGEST_CARD} characters. Shorten it.`);
  }
  const need = await needOf(step.tx, proposal, others, config);
  const unreachable = lackOfApprovers(proposal, need, config);
  if (unreachable) return unreachable;

  const life = config.approvals.tools[action.name]?.expires_after ?? config.approvals.expires_after;
  const id = newApprovalId();
  const remindAt = fromNow(Math.round(life * REMIND_AFTER));
  const rows = await step.tx
    .insert(approvals)
    .values({
      id,
      lane: step.lane,
      threadKey,
      place,
      tool: action.name,
      args,
      ...planColumns(plan),
      subject,
      state: "pending",
      ...need,
      direct,
      requesters: [...requesters],
      names,
      expiresAt: fromNow(life),
      remindAt,
      dueAt: remindAt,
    })
    .returning();
  const approval = toApproval(only(rows));
  send(step, place, { kind: "card", approvalId: id });
  if (waiting.length > 0) await redrawSiblings(step, approval);
  const repeat = repeatWarning(approval, others.toReversed());
  const facts = { needs: need.tier, past: need.pastTotal ?? undefined, repeat: repeat ? true : undefined };
  step.audit(auditOf(approval, "proposed", { facts, text }));
  return { approval: await copyToApprovers(step, approval, config), isNew: true, beside: waiting, repeat };
}

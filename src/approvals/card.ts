// A card is drawn from the plan and the approval's state, and never from the model's prose. Pure.
import { type Access, entriesOn } from "../chat/access.js";
import { type Card, mentionAll, type Phrase } from "../chat/outgoing.js";
import { formatMoney } from "../lib/money.js";
import { oneLine, printable } from "../lib/text.js";
import type { StoredPlan } from "../toolkit/plan.js";
import { eligibleApprovers } from "./authority.js";
import type { Approval } from "./records.js";
import { approversNeeded, valueOfPlan } from "./rules.js";
import { OPEN, type State } from "./states.js";

const TONES: Record<State, Card["tone"]> = {
  pending: "waiting",
  approved: "waiting",
  executing: "waiting",
  unknown: "bad",
  done: "good",
  failed: "bad",
  stale: "bad",
  denied: "neutral",
  withdrawn: "neutral",
  expired: "neutral",
};

export function factsOf({ customer, money, goods, changes, details }: StoredPlan): Card["facts"] {
  const facts: Card["facts"] = [];
  const add = (label: string, value: string): number =>
    facts.push({ label: oneLine(label), value: oneLine(value) || "(none)" });
  if (customer) add("Customer", `${customer.name} (${customer.id})`);
  if (money) {
    const label = money.direction === "to_customer" ? "Refund" : "Charge";
    add(money.timing === "promised" ? `${label} later` : label, `${formatMoney(money.amount)} to ${money.destination}`);
  }
  if (goods) add("Goods worth", formatMoney(goods));
  for (const { label, before, after } of changes) add(label, `${before} → ${after}`);
  for (const { label, value, multiline } of details) {
    if (multiline) facts.push({ label: oneLine(label), value: printable(value).trim() || "(none)" });
    else add(label, value);
  }
  return facts;
}

const among = (people: readonly string[], last: "and" | "or"): Phrase =>
  people.length > 0 ? mentionAll(people, last) : ["nobody who is named in access.approvers yet"];

/** Who could move the approval on from where it stands. */
export function whoMayDecide(approval: Approval, access: Access): Phrase {
  const { state, tier, requesters, approvedBy, platform } = approval;
  if (state === "unknown")
    return ["An approver must say which: ", ...among(entriesOn(platform, access.approvers), "or"), "."];
  const eligible = eligibleApprovers(approval, access);
  if (tier === "requester") {
    return [
      "Can be confirmed by ",
      ...mentionAll(requesters, "or"),
      eligible.length > 0 ? ", or by an approver." : ".",
    ];
  }
  if (approversNeeded(tier) - approvedBy.length > 1)
    return ["Needs two approvers from ", ...among(eligible, "and"), "."];
  return [
    approvedBy.length > 0 ? "Needs one more approval, from " : "Needs approval from ",
    ...among(eligible, "or"),
    ".",
  ];
}

/** Where the approval stands, in a sentence. */
export function standingOf({ state, result, settledBy }: Approval): Phrase {
  const who: Phrase = settledBy ? [{ mention: settledBy }] : [];
  const said = oneLine(result ?? "");
  const sentences: Record<State, Phrase> = {
    pending: ["Waiting for a decision."],
    approved: ["Being carried out."],
    executing: ["Being carried out."],
    done: settledBy ? ["Done: ", ...who, " checked, and it happened."] : [`Done. ${said}`],
    failed: settledBy
      ? ["Not done: ", ...who, " checked, and it did not happen."]
      : [`Failed, and nothing was changed. ${said}`],
    unknown: [`It is not known whether this happened, and it will not be tried again. ${said}`],
    stale: [`Not done: the card was out of date. ${said}`],
    denied: ["Denied by ", ...who, ". Nothing was changed."],
    withdrawn: ["Withdrawn by ", ...who, ". Nothing was changed."],
    expired: ["Expired with no decision. Nothing was changed."],
  };
  return sentences[state];
}

function buttonsFor({ state, reason }: Approval): Card["buttons"] {
  if (state === "denied" && !reason) return [{ choice: "add_reason", label: "Add a reason" }];
  if (state === "unknown") {
    return [
      { choice: "happened", label: "It happened" },
      { choice: "did_not_happen", label: "It did not" },
    ];
  }
  if (!OPEN.includes(state)) return [];
  return [
    { choice: "approve", label: "Approve" },
    { choice: "deny", label: "Deny" },
  ];
}

export function drawCard(approval: Approval, access: Access): Card {
  const { id, plan, state, requesters, approvedBy, selfConfirmedBy, expiresAt } = approval;
  const status: Phrase[] = [["Asked by ", ...mentionAll(requesters, "and"), "."]];
  if (approvedBy.length > 0)
    status.push([selfConfirmedBy ? "Confirmed by " : "Approved by ", ...mentionAll(approvedBy, "and"), "."]);
  if (state !== "pending") status.push(standingOf(approval));
  if (state === "pending" || state === "unknown") status.push(whoMayDecide(approval, access));
  const value = valueOfPlan(plan);
  if (state === "pending" && approval.tier !== "requester" && value && approval.counted > 0) {
    status.push([
      `That counts ${formatMoney({ ...value, minor: approval.counted })} already moved or pending on this ${plan.subject.kind}.`,
    ]);
  }
  const expiry: Phrase = state === "pending" ? [" · Expires ", { time: expiresAt.toISOString() }] : [];
  return {
    approvalId: id,
    title: oneLine(plan.title),
    tone: TONES[state],
    facts: [...factsOf(plan), ...(approval.reason ? [{ label: "Denied because", value: approval.reason }] : [])],
    status,
    buttons: buttonsFor(approval),
    footer: [plan.sample ? `Sample data · ${id}` : id, ...expiry],
  };
}

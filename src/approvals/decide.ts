// What happens when somebody presses a button on a card.

import { sql } from "drizzle-orm";
import type { Access } from "../chat/access.js";
import type { Phrase } from "../chat/outgoing.js";
import { failureOf, type Member, platformOf } from "../chat/platform.js";
import type { Config } from "../config/schema.js";
import { NOW } from "../db/database.js";
import { backoff, SECOND } from "../lib/time.js";
import { send } from "../outbox/send.js";
import { commit, type Step } from "../queue/commit.js";
import type { Lease } from "../queue/leases.js";
import type { Services } from "../services.js";
import { type Objection, type Ruling, ruleOnClick } from "./authority.js";
import { standingOf, whoMayDecide } from "./card.js";
import { markClickHandled, postponeClick, type StoredClick } from "./clicks.js";
import { type Approval, liveApprovalsOn, selfConfirmedToday } from "./records.js";
import { moneyBesides, stricter, type Tier, tierFor, withinDailyLimit } from "./rules.js";
import { callApprovers, copyToApprovers } from "./summon.js";
import { amend, auditOf, redrawCard, transition } from "./transition.js";

const LOOK_UP_TRIES = 5;

function explain(why: Objection, approval: Approval, access: Access): Phrase {
  if (approval.state !== "pending" && approval.state !== "unknown") {
    return ["That card has already been decided. ", ...standingOf(approval)];
  }
  const openings: Record<Objection, string> = {
    settled: "That button no longer applies. ",
    not_entitled: "That is not yours to decide. ",
    own_request: "You asked for this, so somebody else has to approve it. You can withdraw it with Deny. ",
    daily_limit: "This would take you past what you may confirm yourself in a day (approvals.self_confirm_per_day). ",
    already_approved: "Your approval has been counted. ",
    blocked: `An earlier action on this ${approval.plan.subject.kind} has an unknown result, which must be settled on its card first. `,
    unverified: "I could not check who you are, so your click was not counted. Please press it again. ",
  };
  return [openings[why], ...whoMayDecide(why === "daily_limit" ? { ...approval, tier: "approver" } : approval, access)];
}

async function escalate(
  step: Step,
  before: Approval,
  tier: Tier,
  config: Config,
  counted = before.counted,
): Promise<Approval> {
  step.audit(auditOf(before, "escalated", { facts: { needs: tier } }));
  await redrawCard(step, before);
  const approval = await amend(step, before, { tier, counted });
  callApprovers(step, approval, config, ["now needs more than it did."]);
  return copyToApprovers(step, approval, config);
}

/** Money may have moved on the subject, or the rules changed, since the card was posted. What it needs never goes down. */
async function reassess(
  step: Step,
  { config }: Services,
  approval: Approval,
  others: readonly Approval[],
): Promise<Approval> {
  // A later card that is still pending has counted this one, and needs no counting in return.
  const counted = others.filter((other) => other.state !== "pending" || other.serial < approval.serial);
  const request = { ...approval, others: counted.map((other) => other.plan), withoutValue: approval.tier };
  const tier = stricter(approval.tier, tierFor(request, config.approvals));
  if (approval.state !== "pending" || tier === approval.tier) return approval;
  return escalate(step, approval, tier, config, moneyBesides(approval.plan, request.others));
}

async function hasRoomToday({ tx }: Step, { config }: Services, approval: Approval, person: string): Promise<boolean> {
  if (approval.tier !== "requester" || !approval.requesters.includes(person)) return false;
  // One person's clicks on different cards take turns here, or each would see the room that only one of them has.
  await tx.execute(sql`select pg_advisory_xact_lock(hashtext(${`self-confirm ${person}`}))`);
  return withinDailyLimit(approval.plan, await selfConfirmedToday(tx, person), config.approvals);
}

async function enact(
  step: Step,
  approval: Approval,
  click: StoredClick,
  ruling: Ruling,
  access: Access,
): Promise<Approval> {
  const { person: actor, choice } = click;
  const approvedBy = [...approval.approvedBy, actor];
  await markClickHandled(step.tx, click);
  switch (ruling.kind) {
    case "refuse":
      step.audit(auditOf(approval, "click_refused", { actor, facts: { choice, why: ruling.why } }));
      send(step, click.place, {
        kind: "whisper",
        person: actor,
        replyTo: click.replyTo ?? undefined,
        phrase: explain(ruling.why, approval, access),
      });
      return approval;
    case "count":
      step.audit(auditOf(approval, "approved_once", { actor }));
      await redrawCard(step, approval);
      return amend(step, approval, { approvedBy });
    case "move": {
      const approving = { approvedBy, approvedAt: NOW, selfConfirmedBy: ruling.selfConfirmed ? actor : null };
      return transition(step, approval, { to: ruling.to, actor, change: ruling.to === "approved" ? approving : {} });
    }
  }
}

/** Authorises a click afresh and acts on it. If the clicker cannot be looked up, it is tried again and then refused. */
export async function decide(
  services: Services,
  lease: Lease,
  before: Approval,
  click: StoredClick,
): Promise<Approval> {
  const { log, platforms, config } = services;
  let member: Member;
  try {
    member = await platformOf(platforms, click.place).identify(click.person, { fresh: true });
  } catch (err) {
    log.warn({ err, person: click.person }, "could not look up who clicked");
    const failure = failureOf(err);
    return commit(services, [lease], async (step) => {
      if (failure.kind === "refused" || click.attempts + 1 >= LOOK_UP_TRIES) {
        return enact(step, before, click, { kind: "refuse", why: "unverified" }, config.access);
      }
      const wait =
        failure.kind === "rate_limited" ? failure.waitMs : backoff(click.attempts + 1, SECOND / 2, 5 * SECOND);
      await postponeClick(step.tx, click, wait);
      return before;
    });
  }
  return commit(services, [lease], async (step) => {
    const others = (await liveApprovalsOn(step.tx, before.subject)).filter((other) => other.id !== before.id);
    const approval = await reassess(step, services, before, others);
    const ruling = ruleOnClick(approval, member, click.choice, {
      access: config.access,
      withinDailyLimit: await hasRoomToday(step, services, approval, member.id),
      blocked: others.some((other) => other.state === "unknown"),
    });
    log.info({ person: member.id, choice: click.choice, ruling }, "click");
    // The card must now name those who can approve it instead.
    if (ruling.kind === "refuse" && ruling.why === "daily_limit" && approval.requesters.length === 1) {
      return enact(step, await escalate(step, approval, "approver", config), click, ruling, config.access);
    }
    return enact(step, approval, click, ruling, config.access);
  });
}

// What happens when somebody presses a button on a card.

import { sql } from "drizzle-orm";
import type { Config } from "#base/config/schema.js";
import { NOW } from "#base/db/database.js";
import { backoff, SECOND } from "#base/lib/time.js";
import { commit, type Step } from "#engine/commit/commit.js";
import type { Lease } from "#engine/leases/leases.js";
import type { Access } from "#ports/chat/access.js";
import type { Phrase } from "#ports/chat/outgoing.js";
import { failureOf, type Member, platformOf } from "#ports/chat/platform.js";
import { send } from "../replies/send.js";
import type { Services } from "../services.js";
import { anyHasRoomToday, hasRoomToday } from "./assess.js";
import { type Objection, type Ruling, ruleOnClick } from "./authority.js";
import { standingOf, whoMayDecide } from "./card.js";
import { markClickHandled, postponeClick, type StoredClick } from "./clicks.js";
import { dropLapsed, escalate, narrowTo, reassess } from "./reassess.js";
import { type Approval, liveApprovalsOn, subjectLease } from "./records.js";
import { redrawCard } from "./redraw.js";
import { callApprovers } from "./summon.js";
import { amend, auditOf, transition } from "./transition.js";

const LOOK_UP_TRIES = 5;

/** The people whom a click concerns, as they are now. */
interface People {
  clicker: Member;
  /** Those who have approved already. */
  earlier: Member[];
  /** For a claim, the other requesters. */
  fellows: Member[];
}

function explain(why: Objection, approval: Approval, access: Access): Phrase {
  if (approval.state !== "pending" && approval.state !== "unknown") {
    return ["That card has already been decided. ", ...standingOf(approval)];
  }
  const { kind } = approval.plan.subject;
  const openings: Record<Objection, string> = {
    settled: "That button no longer applies. ",
    not_entitled: "That is not yours to decide. ",
    own_request: "You asked for this, so somebody else has to approve it. You can withdraw it with Deny. ",
    daily_limit: "This would take you past what you may confirm yourself in a day (approvals.self_confirm_per_day). ",
    already_approved: "Your approval has been counted. ",
    blocked: `An earlier action on this ${kind} has an unknown result, which must be settled on its card first. `,
    unverified: "I could not check who may decide this, so your click was not counted. Please press it again. ",
    outdated: `This ${kind} has changed and the figures that you saw were out of date, so your click was not counted. Read the card again, and press once more if it is still right. `,
    frees_nobody: "Making this your request alone would not let anybody else approve it. ",
  };
  return [openings[why], ...whoMayDecide(why === "daily_limit" ? { ...approval, tier: "approver" } : approval, access)];
}

async function mayConfirm({ tx }: Step, approval: Approval, person: string, config: Config): Promise<boolean> {
  if (approval.tier !== "requester" || !approval.requesters.includes(person)) return false;
  // One person's clicks on different cards take turns here, or each would see the room that only one of them has.
  await tx.execute(sql`select pg_advisory_xact_lock(hashtext(${`self-confirm ${person}`}))`);
  return hasRoomToday(tx, approval, person, config.approvals);
}

/** It was pressed while the card's figures were still known to be true. */
export const cameInTime = ({ reviewSince }: Approval, { receivedAt }: StoredClick): boolean =>
  !reviewSince || receivedAt < reviewSince;

async function enact(
  step: Step,
  approval: Approval,
  click: StoredClick,
  ruling: Ruling,
  config: Config,
): Promise<Approval> {
  const { person: actor, name, choice } = click;
  const approvedBy = [...approval.approvedBy, actor];
  const names = { ...approval.names, ...(name && { [actor]: name }) };
  await markClickHandled(step.tx, click);
  switch (ruling.kind) {
    case "refuse":
      step.audit(auditOf(approval, "click_refused", { actor, facts: { choice, why: ruling.why } }));
      // The edit that should have brought the new figures may have failed, or the card be on a page that is not edited.
      if (ruling.why === "outdated") await redrawCard(step, approval);
      send(step, click.place, {
        kind: "whisper",
        person: actor,
        replyTo: click.replyTo ?? undefined,
        phrase: explain(ruling.why, approval, config.access),
      });
      return approval;
    case "count":
      step.audit(auditOf(approval, "approved_once", { actor }));
      await redrawCard(step, approval);
      return amend(step, approval, { approvedBy, names });
    case "claim":
      return narrowTo(step, approval, [actor], config);
    case "move": {
      const approving = { approvedBy, approvedAt: NOW, selfConfirmedBy: ruling.selfConfirmed ? actor : null };
      const change = { names, ...(ruling.to === "approved" && approving) };
      return transition(step, approval, { to: ruling.to, actor, change });
    }
  }
}

async function rule(
  step: Step,
  { config, log }: Services,
  before: Approval,
  click: StoredClick,
  { clicker, earlier, fellows }: People,
): Promise<Approval> {
  const live = await liveApprovalsOn(step.tx, before.subject);
  const current = await dropLapsed(step, before, earlier, config);
  const approval = current.state === "pending" ? await reassess(step, current, live, config) : current;
  const ruling = ruleOnClick(approval, clicker, click.choice, {
    access: config.access,
    withinDailyLimit: await mayConfirm(step, approval, clicker.id, config),
    blocked: live.some((other) => other.state === "unknown" && other.id !== approval.id),
    outdated: click.revision !== approval.revision || !cameInTime(approval, click),
    fellows,
  });
  log.info({ person: clicker.id, choice: click.choice, ruling }, "click");
  const named = { ...click, name: click.name || clicker.name };
  const overLimit = ruling.kind === "refuse" && ruling.why === "daily_limit";
  // The card must now name those who can approve it instead.
  if (overLimit && !(await anyHasRoomToday(step.tx, approval, approval.requesters, config.approvals)))
    return enact(step, await escalate(step, approval, { tier: "approver" }, config), named, ruling, config);
  const after = await enact(step, approval, named, ruling, config);
  if (current !== before && after.state === "pending")
    callApprovers(step, after, config, ["has lost an approval, because whoever gave it is no longer an approver."]);
  return after;
}

async function lookUp(
  { platforms }: Services,
  approval: Approval,
  { place, person, choice }: StoredClick,
): Promise<People> {
  const others = (people: readonly string[]): Promise<Member[]> => {
    const options = { fresh: true, groupsToo: true };
    const wanted = approval.state === "pending" ? people.filter((id) => id !== person) : [];
    return Promise.all(wanted.map((id) => platformOf(platforms, approval.place).identify(id, options)));
  };
  // These come first, so that the clicker is judged by the same lists of groups.
  const earlier = choice === "approve" ? await others(approval.approvedBy) : [];
  const fellows = choice === "claim" ? await others(approval.requesters) : [];
  const clicker = await platformOf(platforms, place).identify(person, { fresh: true });
  return { clicker, earlier, fellows };
}

/** Authorises a click afresh and acts on it. If somebody cannot be looked up, it is tried again and then refused. */
export async function decide(
  services: Services,
  lease: Lease,
  before: Approval,
  click: StoredClick,
): Promise<Approval> {
  const { log, leases, config } = services;
  let people: People;
  try {
    people = await lookUp(services, before, click);
  } catch (err) {
    log.warn({ err, person: click.person }, "could not look up who clicked");
    const failure = failureOf(err);
    return commit(services, [lease], async (step) => {
      if (failure.kind === "refused" || click.attempts + 1 >= LOOK_UP_TRIES) {
        return enact(step, before, click, { kind: "refuse", why: "unverified" }, config);
      }
      const wait =
        failure.kind === "rate_limited" ? failure.waitMs : backoff(click.attempts + 1, SECOND / 2, 5 * SECOND);
      await postponeClick(step.tx, click, wait);
      return before;
    });
  }
  const under = (...held: Lease[]): Promise<Approval> =>
    commit(services, held, (step) => rule(step, services, before, click, people));
  // Saying what came of an unknown result moves the subject, like any action on it.
  if (before.state !== "unknown") return under(lease);
  return leases.waitFor(subjectLease(before.subject), lease.signal, (subject) => under(lease, subject));
}

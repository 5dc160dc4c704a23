// What happens to a waiting card when its subject or the rules have changed: it is planned again, and redrawn or settled.

import { fromNow } from "#base/db/database.js";
import { warnQuietly } from "#base/lib/log.js";
import { backoff, MINUTE, SECOND } from "#base/lib/time.js";
import { commit } from "#engine/commit/commit.js";
import type { Lease } from "#engine/leases/leases.js";
import { platformOf } from "#ports/chat/platform.js";
import type { StoredPlan } from "#ports/tool/plan.js";
import { Refusal } from "#ports/tool/tool.js";
import type { Services } from "../services.js";
import { describePlan } from "./card.js";
import { dropLapsed, reassess } from "./reassess.js";
import { type Approval, liveApprovalsOn, loadApproval, planColumns } from "./records.js";
import { redrawCard } from "./redraw.js";
import { onSubject, planAgain, type Run, settle } from "./run.js";
import { valueOfPlan } from "./stakes.js";
import { amend, auditOf } from "./transition.js";

function tryLater({ services, held }: Run, approval: Approval): Promise<Approval> {
  const attempts = approval.attempts + 1;
  return commit(services, held, async (step) => {
    if (attempts === 1) await redrawCard(step, approval);
    return amend(step, approval, { attempts, dueAt: fromNow(backoff(attempts, SECOND, MINUTE)) });
  });
}

async function refresh({ services, held }: Run, before: Approval, plan: StoredPlan): Promise<Approval> {
  const { config, platforms } = services;
  // Whoever cannot be looked up now is looked up at the deciding click.
  const found = await Promise.allSettled(
    before.approvedBy.map((person) => platformOf(platforms, before.place).identify(person, { fresh: true })),
  );
  const earlier = found.flatMap((result) => (result.status === "fulfilled" ? [result.value] : []));
  return commit(services, held, async (step) => {
    const live = await liveApprovalsOn(step.tx, before.subject);
    const moved = live.some(
      ({ state, settledAt, plan }) =>
        state === "done" && valueOfPlan(plan) && Number(settledAt) >= Number(before.reviewSince),
    );
    const changed = moved || describePlan(plan) !== describePlan(before.plan);
    const approval = await amend(step, before, {
      ...planColumns(plan),
      revision: before.revision + (changed ? 1 : 0),
      reviewSince: null,
      attempts: 0,
      dueAt: before.remindAt ?? before.expiresAt,
    });
    if (changed) step.audit(auditOf(approval, "revised", { text: describePlan(plan) }));
    await redrawCard(step, approval);
    return reassess(step, await dropLapsed(step, approval, earlier, config), live, config);
  });
}

export function review(services: Services, lease: Lease, waiting: Approval): Promise<Approval> {
  return onSubject(services, lease, waiting, async (run) => {
    const approval = await loadApproval(services.db, waiting.id);
    // An MCP server's tools are gone for as long as it is down.
    if (!run.action) return tryLater(run, approval);
    let plan: StoredPlan | Refusal;
    try {
      plan = await planAgain(run, run.action, approval);
    } catch (err) {
      warnQuietly(services.log, err, { tool: approval.tool }, "could not bring an open card up to date");
      return tryLater(run, approval);
    }
    return plan instanceof Refusal ? settle(run, approval, "stale", plan.reason) : refresh(run, approval, plan);
  });
}

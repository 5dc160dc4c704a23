// What the steps that call a back end about an approval share.
import { NOW } from "#base/db/database.js";
import { withTimeout } from "#base/lib/time.js";
import { commit } from "#engine/commit/commit.js";
import type { Lease } from "#engine/leases/leases.js";
import { type Plan, planSchema, type StoredPlan } from "#ports/tool/plan.js";
import { type Action, type Execution, executionSchema, Refusal, refuse } from "#ports/tool/tool.js";
import type { Services } from "../services.js";
import { whyStale } from "./comparison.js";
import { type Approval, subjectLease } from "./records.js";
import { transition } from "./transition.js";

/** How often a back end that fails is asked. */
export const TRIES = 5;

export interface Run {
  services: Services;
  /** On the approval, and on its subject. */
  held: [Lease, Lease];
  action: Action | undefined;
}

/** Does `work` while nothing else can be proposed or executed on the approval's subject. */
export function onSubject<T>(
  services: Services,
  lease: Lease,
  approval: Approval,
  work: (run: Run) => Promise<T>,
): Promise<T> {
  const tool = services.tools.get(approval.tool);
  return services.leases.waitFor(subjectLease(approval.subject), lease.signal, (subject) =>
    work({ services, held: [lease, subject], action: tool?.kind === "action" ? tool : undefined }),
  );
}

export function bounded<T>({ services }: Run, work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  return withTimeout(services.config.tools.timeout, work);
}

export const runnable = (action: Action, { plan }: Approval): Plan => ({
  ...plan,
  effect: action.effect ? action.effect.parse(plan.effect) : plan.effect,
});

/** The same action with today's figures, or else why the card no longer holds. */
export async function planAgain(run: Run, action: Action, approval: Approval): Promise<StoredPlan | Refusal> {
  const args = action.parameters.safeParse(approval.args);
  if (!args.success) return refuse("The tool has changed since.");
  const made = await bounded(run, (signal) => action.plan(args.data, { key: approval.id, signal, touch() {} }));
  if (made instanceof Refusal) return made;
  const now = planSchema.parse(made);
  const stale = whyStale(approval.plan, now);
  return stale ? refuse(stale) : now;
}

/** What the back end says came of the plan under a key, if it can be asked and finds a trace. */
export async function inquire(
  run: Run,
  action: Action,
  approval: Approval,
  { key = approval.id, readOnly }: { key?: string; readOnly?: boolean } = {},
): Promise<Execution | undefined> {
  const answer = await bounded(run, async (signal) =>
    action.check?.(runnable(action, approval), key, { signal, readOnly }),
  );
  return answer ? executionSchema.parse(answer) : undefined;
}

export function whatToCheck({ action }: Run, { plan }: Approval): string {
  return (
    plan.whatToCheck ??
    `Look at ${plan.subject.kind} ${plan.subject.id} in ${action?.backend ?? "the back end"} to see.`
  );
}

export function settle(
  { services, held }: Run,
  approval: Approval,
  to: Execution["status"] | "stale",
  result: string,
): Promise<Approval> {
  services.log.info({ tool: approval.tool, state: to }, "action settled");
  // Where the approval itself was lost, the money must still count towards the day's totals.
  const change = to === "stale" || approval.approvedAt ? {} : { approvedAt: NOW };
  return commit(services, held, (step) => transition(step, approval, { to, result, change }));
}

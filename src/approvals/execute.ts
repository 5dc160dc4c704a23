// What happens after Approve: plan again, execute at most once, and record what came of it.

import { fromNow } from "../db/database.js";
import { warnQuietly } from "../lib/log.js";
import { backoff, SECOND, withTimeout } from "../lib/time.js";
import { commit } from "../queue/commit.js";
import type { Lease } from "../queue/leases.js";
import type { Services } from "../services.js";
import { type Plan, planSchema } from "../toolkit/plan.js";
import { type Action, BackendError, type Execution, executionSchema, Refusal } from "../toolkit/tool.js";
import { whyStale } from "./comparison.js";
import { type Approval, liveApprovalsOn, subjectLease } from "./records.js";
import { amend, transition } from "./transition.js";

const TRIES = 5;
const LOOKS = 3;

interface Run {
  services: Services;
  /** On the approval, and on its subject. */
  held: [Lease, Lease];
  action: Action | undefined;
}

function bounded<T>({ services }: Run, work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  return withTimeout(services.config.tools.timeout, work);
}

function postpone({ services, held }: Run, approval: Approval, attempts: number): Promise<Approval> {
  const dueAt = fromNow(backoff(Math.max(attempts, 1), SECOND, 15 * SECOND));
  return commit(services, held, (step) => amend(step, approval, { attempts, dueAt }));
}

function settle(
  { services, held }: Run,
  approval: Approval,
  to: Execution["status"] | "stale",
  result: string,
): Promise<Approval> {
  services.log.info({ tool: approval.tool, state: to }, "action settled");
  return commit(services, held, (step) => transition(step, approval, { to, result }));
}

const runnable = (action: Action, { plan }: Approval): Plan => ({
  ...plan,
  effect: action.effect ? action.effect.parse(plan.effect) : plan.effect,
});

async function staleness(run: Run, action: Action, approval: Approval): Promise<string | undefined> {
  const args = action.parameters.safeParse(approval.args);
  if (!args.success) return "The tool has changed since.";
  const now = await bounded(run, (signal) => action.plan(args.data, { key: approval.id, signal, touch() {} }));
  return now instanceof Refusal ? now.reason : whyStale(approval.plan, planSchema.parse(now));
}

/** Calls the back end. The approval is already stored as `executing`, so a crash from here on leads to `recover`. */
async function attempt(run: Run, action: Action, approval: Approval): Promise<Approval> {
  let execution: Execution;
  for (const lease of run.held) lease.assertFresh();
  try {
    execution = executionSchema.parse(
      await bounded(run, (signal) => action.execute(runnable(action, approval), approval.id, { signal })),
    );
  } catch (err) {
    // A repeat that is turned away says nothing about the attempt before it.
    if (err instanceof BackendError && err.harmless && approval.attempts === 1)
      return settle(run, approval, "failed", err.message);
    warnQuietly(run.services.log, err, { tool: action.name }, "an action's result is not known yet");
    return postpone(run, approval, approval.attempts);
  }
  return settle(run, approval, execution.status, execution.summary);
}

async function begin(run: Run, approval: Approval): Promise<Approval> {
  const { services, held, action } = run;
  if (!action)
    return settle(run, approval, "stale", `The tool ${approval.tool} is no longer set up, or its server is down.`);
  const others = await liveApprovalsOn(services.db, approval.subject);
  // A back end cannot be trusted to show the effect of an action that was cut off, so that one is finished first.
  const cutOff = others.find((other) => other.state === "executing");
  if (cutOff?.lane === approval.lane) return postpone(run, approval, approval.attempts);
  // Another lane may have no worker, as when a terminal was killed, so that wait has an end.
  if (cutOff && approval.attempts < TRIES) return postpone(run, approval, approval.attempts + 1);
  if (cutOff)
    return settle(
      run,
      approval,
      "stale",
      `"${cutOff.plan.title}" was cut off on ${cutOff.platform}, and has to be finished there first.`,
    );
  if (others.some((other) => other.state === "unknown")) {
    return settle(
      run,
      approval,
      "stale",
      `An earlier action on this ${approval.plan.subject.kind} has an unknown result.`,
    );
  }
  let stale: string | undefined;
  try {
    stale = await staleness(run, action, approval);
  } catch (err) {
    warnQuietly(services.log, err, { tool: action.name }, "could not check an approved plan");
    if (approval.attempts + 1 < TRIES) return postpone(run, approval, approval.attempts + 1);
    stale =
      `The back end could not be asked whether it still holds. ${err instanceof BackendError ? err.message : ""}`.trim();
  }
  if (stale) return settle(run, approval, "stale", stale);
  const executing = await commit(services, held, (step) =>
    transition(step, approval, { to: "executing", change: { attempts: 1 } }),
  );
  return attempt(run, action, executing);
}

/** An earlier attempt may have reached the back end. It is never planned again, and repeated only where that is harmless. */
async function recover(run: Run, approval: Approval): Promise<Approval> {
  const { services, held, action } = run;
  const { subject, whatToCheck } = approval.plan;
  const giveUp = (): Promise<Approval> =>
    settle(
      run,
      approval,
      "unknown",
      whatToCheck ?? `Look at ${subject.kind} ${subject.id} in ${action?.backend ?? "the back end"} to see.`,
    );
  if (!action) return giveUp();
  const attempts = approval.attempts + 1;
  let found: Execution | undefined;
  try {
    const answer = await bounded(run, async (signal) =>
      action.check?.(runnable(action, approval), approval.id, { signal }),
    );
    found = answer ? executionSchema.parse(answer) : undefined;
  } catch (err) {
    warnQuietly(services.log, err, { tool: action.name }, "could not ask whether an action happened");
    return attempts > TRIES ? giveUp() : postpone(run, approval, attempts);
  }
  if (found) return settle(run, approval, found.status, found.summary);
  // A request that timed out may still be running there, so the back end is asked again before a person has to look.
  if (!action.idempotent && action.check && attempts <= LOOKS) return postpone(run, approval, attempts);
  if (!action.idempotent || attempts > TRIES) return giveUp();
  return attempt(run, action, await commit(services, held, (step) => amend(step, approval, { attempts })));
}

/** Takes an approval that is `approved` or `executing` one attempt further. */
export function carryOut(services: Services, lease: Lease, approval: Approval): Promise<Approval> {
  const tool = services.tools.get(approval.tool);
  return services.leases.waitFor(subjectLease(approval.subject), lease.signal, (subject) => {
    const run: Run = { services, held: [lease, subject], action: tool?.kind === "action" ? tool : undefined };
    return approval.state === "approved" ? begin(run, approval) : recover(run, approval);
  });
}

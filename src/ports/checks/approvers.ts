// Whether a platform's approvers are enough for the thresholds. Pure.
import type { Config } from "#base/config/schema.js";
import { thresholdIn } from "#base/config/values.js";
import { plural } from "#base/lib/text.js";
import { type Finding, fail, note, ok } from "./finding.js";

/** From here up, a threshold has been set so that it is never reached. */
const OUT_OF_REACH = 100_000;

/** `people` are those who were found, and `uncounted` the roles whose members cannot be listed. */
export function judgeApprovers(people: number, uncounted: readonly string[], { approvals, policy }: Config): Finding {
  const found = plural(people, "approver");
  const amountOf = (setting: typeof policy.largest_refund): number =>
    (setting === undefined ? undefined : thresholdIn(setting, approvals.currency, approvals.currency)) ?? Infinity;
  const [one, two] = [amountOf(approvals.self_confirm_up_to), amountOf(approvals.two_approvers_above)];
  const above = (amount: number): string => `above ${amount} ${approvals.currency}`;
  if (people > 2) return ok(`${found}, which is enough for every threshold.`);
  if (people === 2) return ok(`${found}: enough, except for an action ${above(two)} that one of them asks for.`);
  if (uncounted.length > 0)
    return note(
      `The members of ${uncounted.join(", ")} cannot be counted. Make sure that there are two approvers in all.`,
    );
  if (people === 0)
    return fail(
      `There is no approver here, so any action ${above(one)} would be refused. Name two in access.approvers.`,
    );
  const [strict] =
    Object.entries(approvals.tools).find(
      ([, rule]) => rule.needs === "two_approvers" || amountOf(rule.two_approvers_above) < Math.min(two, OUT_OF_REACH),
    ) ?? [];
  if (strict) return fail(`${found}, and approvals.tools.${strict} asks for two. Name another in access.approvers.`);
  const lacking = `${found}, so any action ${above(two)} would be refused (approvals.two_approvers_above).`;
  const matters = two < OUT_OF_REACH && amountOf(policy.largest_refund) > two;
  return matters ? fail(`${lacking} Name another in access.approvers.`) : note(lacking);
}

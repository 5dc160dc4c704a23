// Whose approval an action needs. Pure.
import Fraction from "fraction.js";
import type { Config } from "../config/schema.js";
import { type Threshold, thresholdIn } from "../config/values.js";
import { formatAmount, type Money, sum, toAmount } from "../lib/money.js";
import type { StoredPlan } from "../toolkit/plan.js";

/** From the most lenient to the strictest. */
export const TIERS = ["requester", "approver", "two_approvers"] as const;
export type Tier = (typeof TIERS)[number];

type Rules = Config["approvals"];
type Stakes = Pick<StoredPlan, "money" | "goods">;

export const stricter = (a: Tier, b: Tier): Tier => (TIERS.indexOf(a) > TIERS.indexOf(b) ? a : b);

/** The larger of the money that it moves or promises and the goods that it redirects or replaces. */
export function valueOfPlan({ money, goods }: Stakes): Money | undefined {
  const amounts = [money?.amount, goods].filter((amount) => amount !== undefined);
  return amounts.filter((amount) => amount.minor > 0).toSorted((a, b) => b.minor - a.minor)[0];
}

/** What the bot has moved, promised or pending besides `plan`. A promise and the payment that keeps it are one sum of money. */
export function moneyBesides(plan: Stakes, others: readonly Stakes[]): number {
  const total = (plans: readonly Stakes[], timing?: string): number =>
    sum(plans.map(({ money }) => (money && (!timing || money.timing === timing) ? money.amount.minor : 0)));
  return total(others) - Math.min(total(others, "promised"), total([...others, plan], "as_promised"));
}

/** In a currency for which none is set, any money is above it. */
const limitOf = (setting: Threshold, currency: string, rules: Rules): number =>
  thresholdIn(setting, currency, rules.currency) ?? 0;

interface Request {
  tool: string;
  plan: Stakes;
  /** The bot's other actions on the same subject. */
  others: readonly Stakes[];
  withoutValue: Tier;
}

export function tierFor({ tool, plan, others, withoutValue }: Request, rules: Rules): Tier {
  const own = rules.tools[tool] ?? {};
  const value = valueOfPlan(plan);
  if (!value) return own.needs ?? withoutValue;
  const amounts = [plan.goods, ...[plan, ...others].map(({ money }) => money?.amount)];
  if (amounts.some((amount) => amount && amount.currency !== value.currency)) return "two_approvers";

  const total = toAmount({ ...value, minor: value.minor + moneyBesides(plan, others) });
  const above = (key: "two_approvers_above" | "self_confirm_up_to"): boolean =>
    total > limitOf(own[key] ?? rules[key], value.currency, rules);
  if (above("two_approvers_above")) return "two_approvers";
  return stricter(above("self_confirm_up_to") ? "approver" : "requester", own.needs ?? "requester");
}

/** Whether somebody who has confirmed `confirmed` in the last day may confirm this too. All currencies share one allowance. */
export function withinDailyLimit(plan: Stakes, confirmed: readonly Money[], rules: Rules): boolean {
  const value = valueOfPlan(plan);
  if (!value) return true;
  let used = new Fraction(0);
  for (const money of [...confirmed, value]) {
    const limit = limitOf(rules.self_confirm_per_day, money.currency, rules);
    if (limit === 0) return false;
    used = used.add(new Fraction(formatAmount(money)).div(limit.toFixed(3)));
  }
  return used.lte(1);
}

export const approversNeeded = (tier: Tier): number => TIERS.indexOf(tier);

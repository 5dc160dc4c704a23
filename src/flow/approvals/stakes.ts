// What actions are worth, alone and together, in minor units. Pure.
import { type Money, sum } from "#base/lib/money.js";
import type { StoredPlan } from "#ports/tool/plan.js";

type Movement = NonNullable<StoredPlan["money"]>;

export interface Stakes extends Pick<StoredPlan, "goods" | "goodsAre"> {
  money?: Omit<Movement, "destination">;
}

/** The larger of the money that it moves or promises and the goods that it redirects or replaces. */
export function valueOfPlan({ money, goods }: Stakes): Money | undefined {
  const amounts = [money?.amount, goods].filter((amount) => amount !== undefined);
  return amounts.filter((amount) => amount.minor > 0).toSorted((a, b) => b.minor - a.minor)[0];
}

const moneyIn = (all: readonly Stakes[], timing: Movement["timing"]): number =>
  sum(all.map(({ money }) => (money?.timing === timing ? money.amount.minor : 0)));

const goodsIn = (all: readonly Stakes[], kind: NonNullable<Stakes["goodsAre"]>): number =>
  sum(all.map(({ goods, goodsAre = "replaced" }) => (goods && goodsAre === kind ? goods.minor : 0)));

/** What stands twice among the actions on one subject: as a promise, and as the step that keeps it. */
const kept = (all: readonly Stakes[]): { money: number; goods: number } => ({
  money: Math.min(moneyIn(all, "promised"), moneyIn(all, "as_promised")),
  goods: Math.min(goodsIn(all, "replaced"), goodsIn(all, "as_promised")),
});

const gross = (all: readonly Stakes[]): number =>
  sum(all.map(({ money }) => money?.amount.minor ?? 0)) + goodsIn(all, "replaced") + goodsIn(all, "as_promised");

/** The money that `others` on the same subject move or promise and the goods that they replace, less what `plan` only keeps. */
export function besides(plan: Stakes, others: readonly Stakes[]): number {
  const twice = kept([...others, plan]);
  return Math.max(0, gross(others) - twice.money - twice.goods);
}

/** What a customer gets by the actions on one subject: money and replaced goods. */
export function givenBy(all: readonly Stakes[]): number {
  const gifts = all.map((each) => ({
    ...each,
    money: each.money?.direction === "to_customer" ? each.money : undefined,
  }));
  return besides({}, gifts);
}

/** The values of the actions on one subject, with a promise and its keeping counted once. */
export function valueOfAll(all: readonly Stakes[]): number {
  const twice = kept(all);
  return sum(all.map((each) => valueOfPlan(each)?.minor ?? 0)) - Math.max(twice.money, twice.goods);
}

/** One total for each subject and currency. */
export function totalsOf(
  actions: readonly { subject: string; plan: Stakes }[],
  total: (all: readonly Stakes[]) => number,
): Money[] {
  const groups = new Map<string, { currency: string; plans: Stakes[] }>();
  for (const { subject, plan } of actions) {
    const currency = valueOfPlan(plan)?.currency;
    if (!currency) continue;
    const group = groups.get(`${currency} ${subject}`) ?? { currency, plans: [] };
    group.plans.push(plan);
    groups.set(`${currency} ${subject}`, group);
  }
  return [...groups.values()].map(({ currency, plans }) => ({ currency, minor: total(plans) }));
}

import fc from "fast-check";
import { expect, test } from "vitest";
import { configSchema } from "#base/config/schema.js";
import { isWithin, TIERS, tierFor } from "#flow/approvals/rules.js";

const rulesWith = (approvals = {}) => configSchema.parse({ approvals }).approvals;
const usd = (minor) => ({ minor, currency: "USD" });
const paying = (minor, timing = "now") => ({ money: { amount: usd(minor), direction: "to_customer", timing } });
const tier = (plan, others = [], rules = rulesWith()) =>
  tierFor({ tool: "refund_order", plan, others, withoutValue: "approver" }, rules);

test.each([
  [10_000, "requester"],
  [10_001, "approver"],
  [100_000, "approver"],
  [100_001, "two_approvers"],
])("%d cents needs: %s", (minor, needed) => {
  expect(tier(paying(minor))).toBe(needed);
});

test("however a sum is split, its last part needs what the whole would", () => {
  fc.assert(
    fc.property(fc.array(fc.integer({ min: 1, max: 40_000 }), { minLength: 1, maxLength: 8 }), ([last, ...earlier]) => {
      const whole = earlier.reduce((a, b) => a + b, last);
      expect(
        tier(
          paying(last),
          earlier.map((minor) => paying(minor)),
        ),
      ).toBe(tier(paying(whole)));
    }),
  );
});

test("the value is the larger of money and goods, and more never needs less", () => {
  const cents = fc.integer({ min: 1, max: 200_000 });
  fc.assert(
    fc.property(cents, cents, (money, goods) => {
      const both = TIERS.indexOf(tier({ ...paying(money), goods: usd(goods) }));
      expect(both).toBe(Math.max(TIERS.indexOf(tier(paying(money))), TIERS.indexOf(tier({ goods: usd(goods) }))));
    }),
  );
});

test("a promise counts once, before and after it is kept", () => {
  expect(tier(paying(3000), [paying(8000, "promised")])).toBe("approver");
  expect(tier(paying(8000, "as_promised"), [paying(8000, "promised")])).toBe("requester");
  expect(tier(paying(2000), [paying(8000, "promised"), paying(8000, "as_promised")])).toBe("requester");
  expect(tier(paying(15_000, "as_promised"))).toBe("approver");
});

test("an action with no value needs an approver, and money in another currency needs two", () => {
  expect(tier({})).toBe("approver");
  expect(tier({ goods: usd(0) })).toBe("approver");
  expect(tier({ goods: { minor: 1, currency: "EUR" } })).toBe("two_approvers");
});

test("a tool's own rule replaces the general one, for that tool alone", () => {
  expect(tier(paying(100), [], rulesWith({ tools: { refund_order: { self_confirm_up_to: 0 } } }))).toBe("approver");
  expect(tier(paying(100), [], rulesWith({ tools: { cancel_order: { self_confirm_up_to: 0 } } }))).toBe("requester");
  expect(tier(paying(100), [], rulesWith({ tools: { refund_order: { needs: "two_approvers" } } }))).toBe(
    "two_approvers",
  );
  expect(tier(paying(50_000), [], rulesWith({ tools: { refund_order: { needs: "requester" } } }))).toBe("approver");
  expect(tier({}, [], rulesWith({ tools: { refund_order: { needs: "requester" } } }))).toBe("requester");
});

test("thresholds can be given for each currency, which share one daily allowance", () => {
  const rules = rulesWith({
    self_confirm_up_to: { USD: 100, jpy: 15_000 },
    self_confirm_per_day: { USD: 500, JPY: 75_000 },
    two_approvers_above: { USD: 1000, JPY: 150_000 },
    tools: { cancel_order: { self_confirm_up_to: 5 } },
  });
  const worth = (minor, currency) => ({ goods: { minor, currency } });
  const tiers = [15_000, 15_001, 150_001].map((yen) => tier(worth(yen, "JPY"), [], rules));
  expect([...tiers, tier(worth(1, "EUR"), [], rules)]).toEqual([
    "requester",
    "approver",
    "two_approvers",
    "two_approvers",
  ]);
  expect(tierFor({ tool: "cancel_order", plan: worth(1, "JPY"), others: [] }, rules)).toBe("approver");
  const half = [{ minor: 37_500, currency: "JPY" }];
  expect([25_000, 25_001].map((cents) => isWithin(rules.self_confirm_per_day, [...half, usd(cents)], rules))).toEqual([
    true,
    false,
  ]);
});

test("goods that were replaced count towards what follows, once, and goods that were only redirected do not", () => {
  const goods = (minor, goodsAre) => ({ goods: usd(minor), goodsAre });
  expect(tier(paying(100_000), [goods(100_000)])).toBe("two_approvers");
  expect(tier(paying(5000), [goods(100_000, "redirected")])).toBe("requester");
  expect(tier(goods(8000, "as_promised"), [goods(8000)])).toBe("requester");
  expect(tier(paying(2000), [goods(8000), goods(8000, "as_promised")])).toBe("requester");
});

test("the rule for refunds is the least for whatever pays money back, unless that has a rule of its own", () => {
  const forReturn = (tools, plan = paying(5000, "promised")) =>
    tierFor({ tool: "return_items", plan, others: [], withoutValue: "approver" }, rulesWith({ tools }));
  const refund_order = { self_confirm_up_to: 10 };
  expect(forReturn({ refund_order })).toBe("approver");
  expect(forReturn({ refund_order: { needs: "two_approvers" }, return_items: { expires_after: "1h" } })).toBe(
    "two_approvers",
  );
  expect(forReturn({ refund_order, return_items: { self_confirm_up_to: 60 } })).toBe("requester");
  expect(forReturn({ refund_order }, { goods: usd(5000) })).toBe("requester");
  expect(forReturn({ refund_order: { self_confirm_up_to: 900 } }, paying(20_000, "promised"))).toBe("approver");
});

test("a total must be given in every currency that has thresholds", () => {
  const each = { USD: 100, EUR: 100 };
  const thresholds = { self_confirm_up_to: each, self_confirm_per_day: each, two_approvers_above: each };
  expect(() => rulesWith({ ...thresholds, team_per_day: 1000 })).toThrow(
    /team_per_day[\s\S]*has no amount in EUR|has no amount in EUR[\s\S]*team_per_day/,
  );
});

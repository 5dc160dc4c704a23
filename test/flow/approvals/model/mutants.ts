// Each takes one rule out of the source as it is loaded, to show that the random sequences notice.
export const MUTANTS = {
  "inherit-requesters": ["src/flow/conversation/requesters.ts", "...inherited, ", ""],
  "inherit-after-claim": ["src/flow/conversation/requesters.ts", "...card.formerRequesters, ", ""],
  "whoever-named-it": ["src/flow/conversation/requesters.ts", "...naming, ", ""],
  "reset-clears-requesters": ["src/flow/conversation/admit.ts", 'if (screening.control === "reset")', "if (false)"],
  "not-own-request": [
    "src/flow/approvals/authority.ts",
    "if (ballot.requesters.includes(member.id)) {",
    'if (ballot.requesters.includes(member.id) && ballot.tier === "requester") {',
  ],
  "claim-frees-approver": ["src/flow/approvals/reassess.ts", "requesters: [...requesters],", ""],
  "claim-by-requester": ["src/flow/approvals/authority.ts", "!ballot.requesters.includes(member.id) || ", ""],
  "largest-refund-counts-promises": ["tools/policy/policy.ts", "amount + made + promised", "amount + made"],
  "largest-refund-counts-refunds": ["tools/policy/policy.ts", "amount + made + promised", "amount + promised"],
  "replaced-goods-count": [
    "src/flow/approvals/rules.ts",
    "besides(plan, others)",
    "besides(plan, others.map(({ money }) => ({ money })))",
  ],
  "refund-rule-is-the-least": ["src/flow/approvals/rules.ts", "[own, tools.refund_order]", "[own]"],
  "return-counts-once-a-day": ["src/flow/approvals/stakes.ts", " - Math.max(twice.money, twice.goods)", ""],
  "per-customer-total": ["src/flow/approvals/assess.ts", "of TOTALS", "of [TOTALS[1]]"],
  "team-total": ["src/flow/approvals/assess.ts", "of TOTALS", "of [TOTALS[0]]"],
};

/** A Vite plug-in. */
export function withoutRule(name) {
  const [file, present, absent] = MUTANTS[name];
  return {
    name: "without-rule",
    enforce: "pre",
    transform(code, id) {
      if (!id.endsWith(`/${file}`)) return undefined;
      if (!code.includes(present)) throw new Error(`The rule "${name}" is no longer at "${present}" in ${file}`);
      return code.replace(present, () => absent);
    },
  };
}

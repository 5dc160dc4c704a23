import fc from "fast-check";
import { expect, test } from "vitest";
import { ruleOnClick } from "#flow/approvals/authority.js";
import { TIERS } from "#flow/approvals/rules.js";
import { COMMITTED, canMove, STATES } from "#flow/approvals/states.js";
import { CHOICES } from "#ports/chat/events.js";

const ON_SLACK = ["slack:U1", "slack:U2", "slack:U3", "slack:U4"];
const PEOPLE = [...ON_SLACK, "discord:1"];

const cases = fc.record({
  tier: fc.constantFrom(...TIERS),
  requesters: fc.subarray(ON_SLACK, { minLength: 1, maxLength: 2 }),
  approvers: fc.subarray(PEOPLE),
  withinDailyLimit: fc.boolean(),
  clicks: fc.array(fc.tuple(fc.constantFrom(...PEOPLE), fc.constantFrom("approve", "approve", "approve", ...CHOICES)), {
    maxLength: 12,
  }),
});

const member = (id, more) => ({ id, name: id, standing: "member", groups: [], ...more });

/** Plays clicks on a pending approval, and gives it with every move that was made. */
function play({ tier, requesters, approvers, withinDailyLimit, clicks }) {
  const ballot = { platform: "slack", state: "pending", tier, requesters, approvedBy: [], moves: [] };
  const circumstances = { access: { staff: [], approvers, channels: [] }, withinDailyLimit, blocked: false };
  for (const [person, choice] of clicks) {
    const ruling = ruleOnClick(ballot, member(person), choice, circumstances);
    if (ruling.kind === "count" || ruling.to === "approved") ballot.approvedBy.push(person);
    if (ruling.kind !== "move") continue;
    ballot.moves.push({ from: ballot.state, to: ruling.to, person });
    ballot.state = ruling.to;
  }
  return ballot;
}

test("no run of clicks approves an action without the people that its tier needs", () => {
  let approved = 0;
  fc.assert(
    fc.property(cases, (given) => {
      const { state, approvedBy } = play(given);
      if (state !== "approved") return;
      approved += 1;
      const independent = new Set(
        approvedBy.filter(
          (id) => ON_SLACK.includes(id) && given.approvers.includes(id) && !given.requesters.includes(id),
        ),
      );
      const confirmed =
        given.tier === "requester" && given.withinDailyLimit && given.requesters.includes(approvedBy[0]);
      expect(confirmed || independent.size >= (given.tier === "two_approvers" ? 2 : 1)).toBe(true);
    }),
    { numRuns: 1000 },
  );
  expect(approved).toBeGreaterThan(100);
});

test("clicks decide an approval at most once, by an allowed move, and only a requester withdraws or an approver denies", () => {
  fc.assert(
    fc.property(cases, (given) => {
      const { moves } = play(given);
      expect(moves.length).toBeLessThanOrEqual(1);
      for (const { from, to, person } of moves) {
        expect(canMove(from, to)).toBe(true);
        if (to === "withdrawn") expect(given.requesters).toContain(person);
        if (to === "denied") expect(given.approvers.filter((id) => ON_SLACK.includes(id))).toContain(person);
      }
    }),
  );
});

test("a requester can always withdraw, and enough approvers can always approve", () => {
  fc.assert(
    fc.property(cases, (given) => {
      expect(play({ ...given, clicks: [[given.requesters[0], "deny"]] }).state).toBe("withdrawn");
      const others = ON_SLACK.filter((id) => !given.requesters.includes(id));
      expect(play({ ...given, approvers: others, clicks: others.map((id) => [id, "approve"]) }).state).toBe("approved");
    }),
  );
});

test("on any path through the states, executing follows approved, comes once, and is never undone", () => {
  fc.assert(
    fc.property(fc.array(fc.constantFrom(...STATES), { minLength: 60, maxLength: 100 }), (attempts) => {
      const path = ["pending"];
      for (const to of attempts) if (canMove(path.at(-1), to)) path.push(to);
      expect(new Set(path).size).toBe(path.length);
      const at = path.indexOf("executing");
      if (at < 0) {
        expect(path.filter((state) => ["done", "failed", "unknown"].includes(state))).toEqual([]);
      } else {
        expect(path.slice(0, at)).toEqual(["pending", "approved"]);
        expect(path.slice(at).filter((state) => !COMMITTED.includes(state) && state !== "failed")).toEqual([]);
      }
    }),
  );
});

test("a group makes an approver, and a deactivated account is none", () => {
  const ballot = { platform: "slack", state: "pending", tier: "approver", requesters: ["slack:U1"], approvedBy: [] };
  const circumstances = { access: { staff: [], approvers: ["slack-group:S1", "slack:U3"], channels: [] } };
  expect(ruleOnClick(ballot, member("slack:U2", { groups: ["slack-group:S1"] }), "approve", circumstances).to).toBe(
    "approved",
  );
  expect(ruleOnClick(ballot, member("slack:U3", { standing: "gone" }), "approve", circumstances).why).toBe(
    "not_entitled",
  );
});

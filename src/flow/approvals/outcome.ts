// What the model is told about a card. Pure.
import { formatMoney } from "#base/lib/money.js";
import { type Approval, nameOn } from "./records.js";

/** Each by name and id, such as "Dana (slack:U123)". */
export const namesOn = (approval: Approval, people: readonly string[]): string[] =>
  people.map((person) => `${nameOn(approval, person)} (${person})`);

function deciders({ state, approvedBy, settledBy, approvedAt }: Approval): string[] {
  if (state === "denied" || state === "withdrawn") return settledBy ? [settledBy] : [];
  return approvedAt ? approvedBy : [];
}

export function outcomeOf(approval: Approval): Record<string, string | string[] | null> {
  const { id, tool, plan, state, result, settledBy } = approval;
  const checked = settledBy && (state === "done" || state === "failed");
  return {
    approval_id: id,
    tool,
    action: plan.title,
    state,
    result: checked ? `${namesOn(approval, [settledBy])} checked this by hand.` : result,
    customer_id: plan.customer?.id ?? null,
    money: plan.money ? formatMoney(plan.money.amount) : null,
    decided_by: namesOn(approval, deciders(approval)),
  };
}

// Who has asked for what a turn proposes. It is worked out from who wrote, and never taken from the model.

import { toAmount } from "#base/lib/money.js";
import { fold, orderKey } from "#base/lib/text.js";
import { type Entry, thisTurn } from "#ports/model/transcript.js";
import type { StoredPlan } from "#ports/tool/plan.js";
import type { Proposal } from "../approvals/propose.js";
import { approvalsWithIds } from "../approvals/records.js";
import { valueOfPlan } from "../approvals/stakes.js";
import type { Conversation } from "./conversation.js";

/** The staff whose messages started the turn that is under way. */
export const speakersIn = (recent: readonly Entry[]): string[] =>
  thisTurn(recent).flatMap((entry) => (entry.kind === "message" ? entry.author : []));

/** What the model has heard and not yet answered. A turn that failed or was stopped has answered nothing. */
const unanswered = (recent: readonly Entry[]): Entry[] =>
  recent.slice(recent.findLastIndex((entry) => entry.kind === "response" && entry.calls.length === 0) + 1);

/** Whether a text names the plan's order or its amount. */
function mentions(text: string, plan: StoredPlan): boolean {
  const value = valueOfPlan(plan);
  const words: string[] = fold(text).match(/[\p{L}\p{N}_-]+(?:[.,]\d+)*/gu) ?? [];
  // A comma may stand between thousands, or before the decimals.
  const amounts = words
    .flatMap((word) => [word.replaceAll(",", ""), word.replaceAll(".", "").replace(",", ".")])
    .map(Number);
  return words.includes(orderKey(plan.subject.id)) || (value !== undefined && amounts.includes(toAmount(value)));
}

/**
 * All staff who have addressed the bot since the thread's last card, all who had a say in a card whose outcome the model is
 * carrying on from, and whoever last named the order or the amount. So nobody sheds a request because a colleague happened to
 * speak in between.
 */
export async function requestersOf(
  conversation: Conversation,
  plan: StoredPlan,
): Promise<Pick<Proposal, "requesters" | "names">> {
  const { recent, thread, services, platform } = conversation;
  const heard = unanswered(recent);
  const outcomes = heard.flatMap((entry) => (entry.kind === "outcome" ? [entry.outcome] : []));
  const ids = outcomes.map(({ approval_id }) => String(approval_id));
  const earlier = ids.length > 0 ? await approvalsWithIds(services.db, ids) : [];
  const inherited = earlier.flatMap((card) => [...card.formerRequesters, ...card.requesters]);
  // The reason for a denial is its author's own word to the model, and may well ask for something else.
  const deniers = earlier.flatMap(({ reason, settledBy }) => (reason && settledBy) || []);
  const said = (await conversation.storedHistory()).flatMap(({ entry }) => (entry.kind === "message" ? entry : []));
  const naming = said.filter(({ text }) => mentions(text, plan)).slice(-1);
  const messages = [...naming, ...heard.filter((entry) => entry.kind === "message")];
  const authors = messages.map(({ author }) => author);
  const requesters = [...new Set([...inherited, ...deniers, ...thread.requesters, ...authors])];

  const known = new Map([
    ...earlier.flatMap(({ names }) => Object.entries(names)),
    ...said.map(({ author, name }) => [author, name] as const),
  ]);
  const names: Proposal["names"] = {};
  for (const person of requesters) {
    // A card can do without a name.
    const name = known.get(person) ?? (await platform.identify(person).catch(() => undefined))?.name;
    if (name) names[person] = name;
  }
  return { requesters, names };
}

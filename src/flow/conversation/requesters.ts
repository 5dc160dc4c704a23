// Who has asked for what a turn proposes. It is worked out from who wrote, and never taken from the model.

import { type Entry, thisTurn } from "#ports/model/transcript.js";
import type { Proposal } from "../approvals/propose.js";
import { approvalsWithIds } from "../approvals/records.js";
import type { Conversation } from "./conversation.js";

/** The staff whose messages started the turn that is under way. */
export const speakersIn = (recent: readonly Entry[]): string[] =>
  thisTurn(recent).flatMap((entry) => (entry.kind === "message" ? entry.author : []));

/** What the model has heard and not yet answered. A turn that failed or was stopped has answered nothing. */
const unanswered = (recent: readonly Entry[]): Entry[] =>
  recent.slice(recent.findLastIndex((entry) => entry.kind === "response" && entry.calls.length === 0) + 1);

/**
 * All staff who have addressed the bot since the thread's last card, and all who asked for a card whose outcome the model is
 * carrying on from. So nobody sheds a request because a colleague happened to speak in between.
 */
export async function requestersOf(conversation: Conversation): Promise<Pick<Proposal, "requesters" | "names">> {
  const { recent, thread, services, platform } = conversation;
  const heard = unanswered(recent);
  const messages = heard.filter((entry) => entry.kind === "message");
  const ids = heard.flatMap((entry) => (entry.kind === "outcome" ? String(entry.outcome.approval_id) : []));
  const earlier = ids.length > 0 ? await approvalsWithIds(services.db, ids) : [];
  const inherited = earlier.flatMap((card) => [...card.formerRequesters, ...card.requesters]);
  const requesters = [...new Set([...inherited, ...thread.requesters, ...messages.map(({ author }) => author)])];

  const known = new Map([
    ...earlier.flatMap(({ names }) => Object.entries(names)),
    ...messages.map(({ author, name }) => [author, name] as const),
  ]);
  const names: Proposal["names"] = {};
  for (const person of requesters) {
    // A card can do without a name.
    const name = known.get(person) ?? (await platform.identify(person).catch(() => undefined))?.name;
    if (name) names[person] = name;
  }
  return { requesters, names };
}

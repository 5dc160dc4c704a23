// One turn: ask the model, answer its calls, and ask again, until it has only words left.
import { updateThread } from "../chat/threads.js";
import type { Reply } from "../model/model.js";
import { type Parcel, send } from "../outbox/send.js";
import { answerCalls } from "./calls.js";
import type { Conversation } from "./conversation.js";
import { type Entry, nextStep } from "./entries.js";
import { CUTOFF_NOTICES, EMPTY_NOTICE, FAILURE_NOTICES } from "./notices.js";
import { usage } from "./tables.js";

/** A person has spoken since the model last did. A card's outcome needs no answer: the card itself tells it. */
function answerOwed(entries: readonly Entry[]): boolean {
  const last = entries.findLast(
    (entry) =>
      entry.kind === "message" ||
      entry.kind === "failure" ||
      (entry.kind === "response" && (entry.text || entry.calls.length === 0)),
  );
  return last?.kind === "message";
}

function parcelsFor(conversation: Conversation, { response, cutoff }: Reply & { kind: "response" }): Parcel[] {
  const parcels: Parcel[] = conversation.platform
    .split(response.text)
    .map((markdown) => ({ kind: "answer", markdown }));
  const silent = parcels.length === 0 && response.calls.length === 0 && answerOwed(conversation.recent);
  const notice = cutoff ? CUTOFF_NOTICES[cutoff] : silent && EMPTY_NOTICE;
  return notice ? [...parcels, { kind: "notice", phrase: [notice] }] : parcels;
}

async function ask(conversation: Conversation, rounds: number): Promise<void> {
  const { services, lease, thread } = conversation;
  const reply = await services.model.respond({
    recent: conversation.recent,
    history: () => conversation.history(),
    mayCallTools: rounds < services.config.model.max_rounds,
    signal: lease.signal,
  });
  if (reply.kind === "failure") {
    return conversation.checkpoint(async (step, append) => {
      await append({ kind: "failure", cause: reply.cause });
      await send(step, thread.place, { kind: "notice", phrase: [FAILURE_NOTICES[reply.cause]] });
    });
  }
  const parcels = parcelsFor(conversation, reply);
  await conversation.checkpoint(async (step, append) => {
    const anchor = await append(reply.response);
    if (reply.response.calls.length === 0) await updateThread(step.tx, thread.key, { anchor });
    await step.tx.insert(usage).values({ threadKey: thread.key, person: thread.requesters.at(-1), ...reply.usage });
    await send(step, thread.place, ...parcels);
  });
  services.log.info({ ...reply.usage, calls: reply.response.calls.length }, "model responded");
}

/** Takes the turn from wherever its transcript stands to its end. */
export async function runTurn(conversation: Conversation): Promise<void> {
  for (let next = nextStep(conversation.recent); next.kind !== "rest"; next = nextStep(conversation.recent)) {
    if (next.kind === "ask") await ask(conversation, next.rounds);
    else await answerCalls(conversation, next.calls, conversation.idAt(next.after));
  }
}

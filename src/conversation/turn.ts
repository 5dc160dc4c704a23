// One turn: ask the model, answer its calls, and ask again, until it has only words left.

import { sql } from "drizzle-orm";
import type { Answer } from "../chat/outgoing.js";
import type { FailureCause, ModelRequest, Reply } from "../model/model.js";
import { send } from "../outbox/send.js";
import { answerCalls } from "./calls.js";
import type { Conversation } from "./conversation.js";
import { type Entry, nextStep } from "./entries.js";
import {
  CHECK_CARDS,
  CUTOFF_NOTICES,
  EMPTY_NOTICE,
  FAILURE_NOTICES,
  NO_FOLLOW_UP_NOTICE,
  OFFER_A_PERSON,
} from "./notices.js";
import { StoppedError } from "./stops.js";
import { recordUsage } from "./usage.js";

/** Whole turns, each with all its retries, so that a blip which many threads see at once does not open the circuit. */
const OUTAGES_TO_BREAK = 2;

/** A person has spoken since the model last did. A card's outcome needs no answer: the card itself tells it. */
function answerOwed(entries: readonly Entry[]): boolean {
  const last = entries.findLast(
    (entry) =>
      entry.kind === "message" || entry.kind === "failure" || (entry.kind === "response" && entry.calls.length === 0),
  );
  return last?.kind === "message";
}

/** The model has said something, beside its calls, since a person last did. */
function hasSpoken(entries: readonly Entry[]): boolean {
  return (
    entries.findLast((entry) => entry.kind === "message" || (entry.kind === "response" && entry.text))?.kind ===
    "response"
  );
}

async function recordFailure(conversation: Conversation, cause: FailureCause): Promise<void> {
  const { live, thread } = conversation;
  const notice = answerOwed(conversation.recent)
    ? FAILURE_NOTICES[cause] + (thread.carded ? CHECK_CARDS : "") + OFFER_A_PERSON
    : NO_FOLLOW_UP_NOTICE;
  await live.pause();
  await conversation.checkpointAtOnce((step, append) => {
    append({ kind: "failure", cause });
    step.write(sql`insert into model_failures (cause) values (${cause})`);
    live.handOver(step, []);
    send(step, thread.place, { kind: "notice", phrase: [notice] });
  });
}

async function recordResponse(conversation: Conversation, reply: Reply & { kind: "response" }): Promise<void> {
  const { live, thread, platform, services } = conversation;
  const { response, cutoff } = reply;
  const parts = platform.split(response.text);
  const last = response.calls.length === 0;
  const silent = last && parts.length === 0 && answerOwed(conversation.recent) && !hasSpoken(conversation.recent);
  const notice = cutoff ? CUTOFF_NOTICES[cutoff] : silent && EMPTY_NOTICE;
  // A response that only makes calls leaves the draft open, to show their progress.
  const speaks = last || parts.length > 0;
  if (speaks) await live.pause();
  else live.takeBack();

  await conversation.checkpointAtOnce((step, append) => {
    const id = append(response);
    if (last) step.changeThread(thread.key, { anchor: id });
    recordUsage(step, conversation, reply.usage, last);
    const answer = parts.map(
      (markdown, i): Answer => ({
        kind: "answer",
        markdown,
        answerId: last && i === parts.length - 1 ? id : undefined,
      }),
    );
    if (speaks) live.handOver(step, answer);
    if (notice) send(step, thread.place, { kind: "notice", phrase: [notice] });
  });
  services.log.info({ ...reply.usage, calls: response.calls.length }, "model responded");
}

async function ask(conversation: Conversation, rounds: number): Promise<void> {
  const { services, signal, live } = conversation;
  const request: ModelRequest = {
    recent: conversation.recent,
    history: () => conversation.history(),
    mayCallTools: rounds < services.config.model.max_rounds,
    signal,
    onText: (delta) => live.write(delta),
    onRetry(cause) {
      live.takeBack();
      services.metrics.modelErrors.inc({ cause });
    },
  };
  const isOutage = (reply: Reply): boolean => reply.kind === "failure" && reply.cause === "unavailable";
  const asked = await services.breakers.guard(
    "the model",
    OUTAGES_TO_BREAK,
    () => services.model.respond(request),
    isOutage,
  );
  const reply: Reply = asked?.value ?? { kind: "failure", cause: "circuit" };
  return reply.kind === "failure" ? recordFailure(conversation, reply.cause) : recordResponse(conversation, reply);
}

/** Takes the turn from wherever its transcript stands to its end. Gives false if it was stopped before that. */
export async function runTurn(conversation: Conversation): Promise<boolean> {
  const { live, signal, thread } = conversation;
  try {
    for (let next = nextStep(conversation.recent); next.kind !== "rest"; next = nextStep(conversation.recent)) {
      signal.throwIfAborted();
      live.run(thread.requesters.at(-1) ?? "");
      if (next.kind === "ask") await ask(conversation, next.rounds);
      else await answerCalls(conversation, next.calls, conversation.seqAt(next.after));
    }
    return true;
  } catch (error) {
    await live.pause();
    if (!(error instanceof StoppedError)) throw error;
    await conversation.checkpointAtOnce((step) => live.handOver(step, live.shown));
    return false;
  }
}

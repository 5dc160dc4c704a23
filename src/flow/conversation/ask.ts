// One call of the model in a turn: within the budgets, short enough, and to a model that answers.

import { sum } from "#base/lib/money.js";
import { loadFiles } from "#engine/files/records.js";
import { lengthOf } from "#ports/model/length.js";
import type { ModelRequest, Reply } from "#ports/model/model.js";
import { backgroundIn, thisTurn } from "#ports/model/transcript.js";
import { budgetsOf, isSpent } from "../usage/budgets.js";
import { allowance } from "./allowance.js";
import type { Conversation } from "./conversation.js";
import { takeFullerCopies } from "./late-copies.js";
import { recordFailure, recordResponse, recordSpent } from "./replies.js";
import { restateActions, summarise } from "./shorten.js";

/** Whole turns, each with all its retries, so that a blip which many threads see at once does not open the circuit. */
const OUTAGES_TO_BREAK = 2;

const isOutage = (reply: Reply): boolean =>
  reply.kind === "failure" && ["unavailable", "circuit"].includes(reply.cause);

const isTooLong = (reply: Reply): boolean => reply.kind === "failure" && reply.cause === "too_long";

function requestFor(conversation: Conversation, rounds: number): Omit<ModelRequest, "model"> {
  const { services, signal, live, thread, recent } = conversation;
  return {
    recent,
    history: async () => (await conversation.storedHistory()).map(({ entry }) => entry),
    files: (ids) => loadFiles(services.db, ids),
    route: thisTurn(recent)
      .flatMap((entry) => (entry.kind === "message" && entry.route) || [])
      .at(-1),
    person: conversation.asker ?? thread.key,
    resumed: conversation.resumed,
    mayCallTools: rounds < services.config.model.max_rounds,
    allows: allowance(thread.place, recent, services.config),
    signal,
    onText: (delta) => live.write(delta),
    onProgress: (task) => live.showTask(task),
    onStarted: (id) => conversation.checkpointAtOnce((_writes, append) => append({ kind: "started", id })),
    onRetry(cause) {
      live.takeBack();
      services.metrics.modelErrors.inc({ cause });
    },
  };
}

async function replyFrom(conversation: Conversation, rounds: number, withoutNewFiles = false): Promise<Reply> {
  const { model, breakers } = conversation.services;
  await restateActions(conversation);
  const request = requestFor(conversation, rounds);
  const { main, strong = main, fallback } = model.names;
  let reply: Reply = { kind: "failure", cause: "circuit" };
  for (const name of new Set([request.route ? strong : main, fallback ?? []].flat())) {
    const asked = await breakers.guard(
      `the model ${name}`,
      OUTAGES_TO_BREAK,
      () => model.respond({ ...request, model: name, withoutNewFiles }),
      isOutage,
    );
    reply = asked?.value ?? reply;
    if (!isOutage(reply)) break;
  }
  conversation.resumed = false;
  return reply;
}

export async function ask(conversation: Conversation, rounds: number): Promise<void> {
  const { services, recent, thread } = conversation;
  const turn = thisTurn(recent);
  const spent = sum(turn.map((entry) => (entry.kind === "response" && entry.cost) || 0));
  const scope = `${thread.key} ${conversation.seqAt(recent.length - turn.length)}`;
  const budgets = await budgetsOf(services, conversation.asker, { spent, scope });
  // A response that is already running in the background has been paid for.
  const running = backgroundIn(recent) !== undefined;
  const spentBudget = running ? undefined : budgets.find(isSpent);
  if (spentBudget) return recordSpent(conversation, spentBudget);

  const limit = services.model.summariseAt();
  if (!running && lengthOf(recent) > limit) await summarise(conversation, limit / 4);
  let reply = await replyFrom(conversation, rounds);
  if (isTooLong(reply) && (await summarise(conversation, 0))) reply = await replyFrom(conversation, rounds);
  if (isTooLong(reply) && turn.some((entry) => entry.kind === "attachment" && entry.fileId))
    reply = await replyFrom(conversation, rounds, true);
  if (reply.kind !== "failure" && (await takeFullerCopies(conversation, reply))) return;
  return reply.kind === "failure"
    ? recordFailure(conversation, reply.cause)
    : recordResponse(conversation, reply, budgets);
}

// The calls that post a card, or take one back.

import { eq } from "drizzle-orm";
import { withIds } from "#base/lib/log.js";
import { planSchema, type StoredPlan } from "#ports/tool/plan.js";
import { type Action, Refusal, refuse } from "#ports/tool/tool.js";
import { propose } from "../approvals/propose.js";
import { subjectLease, subjectOf } from "../approvals/records.js";
import { askForReview } from "../approvals/redraw.js";
import { approvals } from "../approvals/tables.js";
import { standingAmong, withdraw, withdrawCard } from "../approvals/withdraw.js";
import type { Conversation } from "./conversation.js";
import { guarded, type Running } from "./guarded.js";
import { record } from "./record-call.js";
import { requestersOf, speakersIn } from "./requesters.js";
import { type Arguments, parseArguments, pendingResult, type Result, resultOf } from "./tool-results.js";

/** The order may have changed outside the bot, in which case its waiting cards no longer hold either. */
function recordRefusal(running: Running, result: Result): Promise<void> {
  const { orderId } = running;
  if (result.status !== "refused" || !orderId) return record(running, result);
  return record(running, async (step) => {
    await askForReview(step, eq(approvals.subject, `order:${orderId}`));
    return result;
  });
}

/** A correction comes in one round with the withdrawal of what it corrects, and must not be posted if that has failed. */
async function keptInstead({ recent, services }: Conversation, plan: StoredPlan): Promise<Refusal | undefined> {
  const round = recent.findLast((entry) => entry.kind === "response")?.calls ?? [];
  const ids = round.flatMap((call) => {
    const parsed =
      services.tools.get(call.name) === withdrawCard && parseArguments(call.arguments, withdrawCard.parameters);
    return parsed && "args" in parsed ? withdrawCard.parameters.parse(parsed.args).card_id : [];
  });
  const kept = await standingAmong(services.db, ids, subjectOf(plan));
  return (
    kept &&
    refuse(
      `No card was posted, because "${kept.plan.title}" could not be withdrawn, and both might then be carried out. Say so, and propose this only if it is wanted as well.`,
    )
  );
}

export async function proposeAction(running: Running, action: Action, { given, args }: Arguments): Promise<void> {
  const { services, signal, thread } = running.conversation;
  const makePlan = (): Promise<{ value: StoredPlan } | Result> =>
    guarded(running, async (context) => {
      const plan = await action.plan(args, context);
      return plan instanceof Refusal ? plan : planSchema.parse(plan);
    });

  // The first plan only finds the canonical id. The one on the card is made while nothing else can act on that id.
  const first = await makePlan();
  if (!("value" in first)) return recordRefusal(running, first);
  const kept = await keptInstead(running.conversation, first.value);
  if (kept) return record(running, resultOf(kept));
  const asking = await requestersOf(running.conversation, first.value);
  await services.leases.waitFor(subjectLease(subjectOf(first.value)), signal, async (subject) => {
    const planned = await makePlan();
    if (!("value" in planned)) return record(running, planned);
    const proposal = {
      action,
      args: given,
      plan: planned.value,
      threadKey: thread.key,
      place: thread.place,
      direct: thread.direct,
      ...asking,
    };
    await record(
      running,
      async (step) => {
        const proposed = await propose(step, proposal, services.config);
        if (proposed instanceof Refusal) return resultOf(proposed);
        if (proposed.isNew) {
          const change = { carded: true, requesters: [...asking.requesters] };
          step.changeThread(thread.key, change);
          running.conversation.thread = { ...thread, ...change };
        }
        withIds({ approval: proposed.approval.id }, () =>
          services.log.info({ tool: action.name, isNew: proposed.isNew }, "proposed"),
        );
        return pendingResult(proposed, thread.key);
      },
      subject,
    );
  });
}

export function withdrawAction(running: Running, { args }: Arguments): Promise<void> {
  const { services, signal, thread, recent } = running.conversation;
  const { card_id: cardId } = withdrawCard.parameters.parse(args);
  const request = { cardId, threadKey: thread.key, speakers: speakersIn(recent), signal };
  return withdraw(services, request, (decide, card, ...held) => {
    if (card?.customerId) running.customerIds.add(card.customerId);
    if (card?.plan.subject.kind === "order") running.orderId = card.plan.subject.id;
    return record(running, async (step) => resultOf(await decide(step)), ...held);
  });
}

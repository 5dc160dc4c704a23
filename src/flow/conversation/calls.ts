// Answers the model's tool calls. Whatever goes wrong with a call becomes that call's result.

import { allEnded } from "#base/lib/lists.js";
import { withIds } from "#base/lib/log.js";
import { oneLine, shorten } from "#base/lib/text.js";
import { MINUTE } from "#base/lib/time.js";
import type { AuditEntry } from "#engine/audit/append.js";
import type { Step } from "#engine/commit/commit.js";
import { StoppedError } from "#engine/inbox/stops.js";
import type { Lease } from "#engine/leases/leases.js";
import { startCooldown } from "#engine/outbox/cooldown.js";
import type { Thread } from "#engine/threads/threads.js";
import type { Call, Entry } from "#ports/model/transcript.js";
import { planSchema, type StoredPlan } from "#ports/tool/plan.js";
import { type Action, Refusal, refuse, type Tool } from "#ports/tool/tool.js";
import { propose } from "../approvals/propose.js";
import { subjectLease, subjectOf } from "../approvals/records.js";
import { withdraw, withdrawCard } from "../approvals/withdraw.js";
import { send } from "../replies/send.js";
import { isAllowedIn, notHere } from "./allowance.js";
import type { Conversation } from "./conversation.js";
import { guarded, type Running } from "./guarded.js";
import { handOff } from "./hand-off.js";
import { OFFER_A_PERSON } from "./notices.js";
import { requestersOf, speakersIn } from "./requesters.js";
import {
  type Arguments,
  parseArguments,
  pendingResult,
  problem,
  type Result,
  resultOf,
  toOutput,
} from "./tool-results.js";

export function auditOfCall(call: Call, { key, requesters }: Thread, tools: ReadonlyMap<string, Tool>): AuditEntry {
  // An unknown name is the model's own text, which has no place in the chain or the log.
  const tool = tools.get(call.name)?.name;
  const text = shorten(tool ? call.arguments : `${call.name} ${call.arguments}`, 10_000);
  return { event: "tool_call", threadKey: key, requesters, tool, text };
}

/** Stores the call's result, with its audit row and whatever `decide` writes, in one step. */
async function record(
  running: Running,
  decide: Result | ((step: Step) => Promise<Result>),
  ...also: Lease[]
): Promise<void> {
  const { conversation, call, customerIds, orderId } = running;
  const { services, thread } = conversation;
  const entry = auditOfCall(call, thread, services.tools);
  const status = await conversation.checkpoint(
    async (step, append) => {
      const facts: Record<string, string> = {};
      step.audit({ ...entry, orderId, customerIds: [...customerIds], facts });
      const result = typeof decide === "function" ? await decide(step) : decide;
      facts.result = result.status;
      if (running.down && (await startCooldown(step.tx, MINUTE, `down ${thread.key} ${running.down}`))) {
        send(step, thread.place, {
          kind: "notice",
          phrase: [`I can't use ${running.down} just now, because it keeps failing.${OFFER_A_PERSON}`],
        });
      }
      if (running.handOff && result.status === "ok") handOff(step, thread, running.handOff, services.config);
      append({
        kind: "result",
        callId: call.id,
        output: toOutput(result, services.config.tools.max_result_length),
      });
      return result.status;
    },
    ...also,
  );
  if (status === "pending" || running.handOff || running.down) conversation.live.moveDown();
  if (running.title)
    conversation.live.showTask({
      id: call.id,
      title: running.title,
      status: status === "ok" || status === "pending" ? "done" : "failed",
    });
  services.log.info({ tool: entry.tool, status }, "tool call");
}

async function proposeAction(running: Running, action: Action, { given, args }: Arguments): Promise<void> {
  const { services, signal, thread } = running.conversation;
  const makePlan = (): Promise<{ value: StoredPlan } | Result> =>
    guarded(running, async (context) => {
      const plan = await action.plan(args, context);
      return plan instanceof Refusal ? plan : planSchema.parse(plan);
    });

  // The first plan only finds the canonical id. The one on the card is made while nothing else can act on that id.
  const first = await makePlan();
  if (!("value" in first)) return record(running, first);
  const asking = await requestersOf(running.conversation);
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

function withdrawAction(running: Running, { args }: Arguments): Promise<void> {
  const { services, signal, thread, recent } = running.conversation;
  const { card_id: cardId } = withdrawCard.parameters.parse(args);
  const request = { cardId, threadKey: thread.key, speakers: speakersIn(recent), signal };
  return withdraw(services, request, (decide, card, ...held) => {
    if (card?.customerId) running.customerIds.add(card.customerId);
    if (card?.plan.subject.kind === "order") running.orderId = card.plan.subject.id;
    return record(running, async (step) => resultOf(await decide(step)), ...held);
  });
}

/** Only a card can approve anything, and a hosted tool cannot have one. */
async function decline(running: Running): Promise<void> {
  const { thread, live } = running.conversation;
  const what = shorten(oneLine(running.call.name), 120);
  await record(running, async (step) => {
    const phrase = [
      `The model provider asked for approval to run ${what}. I declined: a hosted server may only be read from.`,
    ];
    send(step, thread.place, { kind: "notice", phrase });
    return resultOf(refuse("Declined. Hosted tools that need approval are never run."));
  });
  live.moveDown();
}

async function answer(running: Running): Promise<void> {
  const { call, conversation } = running;
  const { tools, config } = conversation.services;
  if (call.type === "approval") return decline(running);
  const isAllowed = (name: string): boolean => isAllowedIn(conversation.thread.place, name, config);
  const tool = tools.get(call.name);
  if (!tool)
    return record(
      running,
      problem("invalid", `Unknown tool. The tools are: ${[...tools.keys()].filter(isAllowed).join(", ")}.`),
    );
  if (!isAllowed(tool.name)) return record(running, resultOf(refuse(notHere(tool.name))));
  const parsed = parseArguments(call.arguments, tool.parameters);
  if (!("args" in parsed)) return record(running, parsed);
  running.title = shorten(oneLine(tool.progress?.(parsed.args) ?? `Using ${tool.name}`), 80);
  conversation.live.showTask({ id: call.id, title: running.title, status: "running" });
  if (tool.kind === "action") return proposeAction(running, tool, parsed);
  if (tool === withdrawCard) return withdrawAction(running, parsed);
  const ran = await guarded(running, (context) => tool.run(parsed.args, context));
  return record(running, "value" in ran ? resultOf(ran.value) : ran);
}

/** A call that is stopped may have reached its back end, so it goes on the record like any other. */
async function answerUnlessStopped(running: Running): Promise<void> {
  try {
    running.conversation.signal.throwIfAborted();
    await answer(running);
  } catch (error) {
    if (error instanceof StoppedError && running.title)
      await record(running, problem("stopped", "Staff interrupted this call while it ran. It may have taken effect."));
    throw error;
  }
}

/** Reads run side by side. The rest run one at a time: withdrawals, so that nothing counts what is taken back, and then the model's order. */
export async function answerCalls(
  conversation: Conversation,
  calls: readonly Call[],
  responseId: number | undefined,
): Promise<void> {
  const { services, thread } = conversation;
  const most = services.config.limits.calls_per_round;
  if (calls.length > most) {
    const refusal = problem(
      "refused",
      `No call was run: a round may have at most ${most} (limits.calls_per_round). Make fewer at a time.`,
    );
    const output = toOutput(refusal, services.config.tools.max_result_length);
    return conversation.checkpoint(async (step, append) => {
      step.audit({
        event: "tool_call",
        threadKey: thread.key,
        requesters: thread.requesters,
        facts: { result: "refused", calls: calls.length },
      });
      append(...calls.map(({ id }): Entry => ({ kind: "result", callId: id, output })));
    });
  }
  // Some servers number their calls from one in every response, so the call's id alone is no key.
  const start = (call: Call): Promise<void> =>
    answerUnlessStopped({ conversation, call, key: `${thread.key}:${responseId}:${call.id}`, customerIds: new Set() });
  const reads = calls.filter((call) => services.tools.get(call.name)?.kind === "read");
  const inOrder = async (): Promise<void> => {
    const withdrawals = calls.filter((call) => services.tools.get(call.name) === withdrawCard);
    for (const call of new Set([...withdrawals, ...calls])) if (!reads.includes(call)) await start(call);
  };
  // All must end before a failure is thrown, or one could still be writing after the lease has gone.
  await allEnded([...reads.map(start), inOrder()]);
}

// Stores what came of a tool call.

import { shorten } from "#base/lib/text.js";
import { MINUTE } from "#base/lib/time.js";
import type { AuditEntry } from "#engine/audit/append.js";
import type { Step } from "#engine/commit/commit.js";
import type { Lease } from "#engine/leases/leases.js";
import { startCooldown } from "#engine/outbox/cooldown.js";
import type { Thread } from "#engine/threads/threads.js";
import type { Call } from "#ports/model/transcript.js";
import type { Tool } from "#ports/tool/tool.js";
import { send } from "../replies/send.js";
import type { Running } from "./guarded.js";
import { handOff } from "./hand-off.js";
import { OFFER_A_PERSON } from "./notices.js";
import { type Result, toOutput } from "./tool-results.js";

export function auditOfCall(call: Call, { key, requesters }: Thread, tools: ReadonlyMap<string, Tool>): AuditEntry {
  // An unknown name is the model's own text, which has no place in the chain or the log.
  const tool = tools.get(call.name)?.name;
  const text = shorten(tool ? call.arguments : `${call.name} ${call.arguments}`, 10_000);
  return { event: "tool_call", threadKey: key, requesters, tool, text };
}

/** Stores the call's result, with its audit row and whatever `decide` writes, in one step. */
export async function record(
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

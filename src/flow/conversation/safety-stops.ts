// What is kept of a provider's refusal on grounds of policy. Pure.
import { shorten } from "#base/lib/text.js";
import type { AuditEntry } from "#engine/audit/append.js";
import type { Thread } from "#engine/threads/threads.js";
import type { SafetyStop } from "#ports/model/model.js";

/** The ids are those that the provider's own alerts and support go by. */
export function auditOfStop(
  { code, explanation, requestId, responseId }: SafetyStop,
  { key, requesters }: Pick<Thread, "key"> & Partial<Pick<Thread, "requesters">>,
  during: "turn" | "summary" | "transcription" | "digest",
): AuditEntry {
  return {
    event: "safety_stop",
    threadKey: key,
    requesters,
    facts: { why: shorten(code, 100), during, request_id: requestId, response_id: responseId },
    text: explanation && shorten(explanation, 2000),
  };
}

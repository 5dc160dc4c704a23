// Turns a transcript into Responses input items. Pure.
import type { ResponseInputItem } from "openai/resources/responses/responses";
import type { Entry, ResponseEntry } from "../conversation/entries.js";

/** Text from people and back ends is data, so it always has the user role, under a first line that only code writes. */
function fromUser(header: object, text?: string): ResponseInputItem {
  return { role: "user", content: text === undefined ? JSON.stringify(header) : `${JSON.stringify(header)}\n${text}` };
}

const output = (call_id: string, text: string): ResponseInputItem => ({
  type: "function_call_output",
  call_id,
  output: text,
});

/** With no ids and no reasoning, which any server accepts. */
function plainItems({ text, calls }: ResponseEntry): ResponseInputItem[] {
  const said: ResponseInputItem[] = text ? [{ role: "assistant", content: text }] : [];
  return [...said, ...calls.map(({ id, ...call }) => ({ type: "function_call" as const, call_id: id, ...call }))];
}

/** A response goes back whole or plain: a reasoning item and what follows it are each refused without the other. */
function replayable({ native }: ResponseEntry, origin: string | undefined): boolean {
  const sealed = native.items.every((item) => item.type !== "reasoning" || item.encrypted_content);
  return native.origin === origin && native.items.length > 0 && sealed;
}

/** `said` gives the items that stand for a response. */
function toItems(
  entries: readonly Entry[],
  said: (response: ResponseEntry, index: number) => ResponseInputItem[],
): ResponseInputItem[] {
  const items: ResponseInputItem[] = [];
  const unanswered = new Set<string>();
  for (const [index, entry] of entries.entries()) {
    if (entry.kind === "result") {
      if (unanswered.delete(entry.callId)) items.push(output(entry.callId, entry.output));
      continue;
    }
    // A turn that was given up may have left calls open, and a server refuses to go on past one.
    for (const id of unanswered) items.push(output(id, JSON.stringify({ error: "This call was interrupted." })));
    unanswered.clear();
    if (entry.kind === "message")
      items.push(fromUser({ staff_message: { from: entry.name, at: entry.sentAt } }, entry.text));
    if (entry.kind === "overheard") {
      items.push(
        fromUser(
          { [entry.staff ? "overheard_staff_message" : "quoted_material"]: { from: entry.name, at: entry.sentAt } },
          entry.text,
        ),
      );
    }
    if (entry.kind === "failure" && entry.cause === "stopped") items.push(fromUser({ stopped_by_staff: true }));
    if (entry.kind === "outcome") items.push(fromUser({ approval_outcome: { ...entry.outcome, at: entry.sentAt } }));
    if (entry.kind === "response") {
      items.push(...said(entry, index));
      for (const call of entry.calls) unanswered.add(call.id);
    }
  }
  return items;
}

/** The whole conversation. Responses from `origin` go back as they came; with none, every response is plain. */
export function replayInput(history: readonly Entry[], origin: string | undefined): ResponseInputItem[] {
  const from = history.findLastIndex((entry) => entry.kind === "response" && entry.native.afresh);
  return toItems(history, (response, index) =>
    // These are the server's own output items, which it takes back as input.
    index >= from && replayable(response, origin)
      ? (response.native.items as unknown as ResponseInputItem[])
      : plainItems(response),
  );
}

/** Only what is new since the last response, if the server has that one. */
export function chainInput(
  recent: readonly Entry[],
  origin: string,
): { previous_response_id: string; input: ResponseInputItem[] } | undefined {
  const index = recent.findLastIndex((entry) => entry.kind === "response");
  const last = recent[index];
  if (last?.kind !== "response" || !last.native.id || last.native.origin !== origin) return undefined;
  return { previous_response_id: last.native.id, input: toItems(recent.slice(index), () => []) };
}

// What a transcript is made of, and what its end says is to be done next. Pure.
import { z } from "zod";

const callSchema = z.object({ id: z.string(), name: z.string(), arguments: z.string() });
export type Call = z.infer<typeof callSchema>;

const responseSchema = z.object({
  kind: z.literal("response"),
  /** What the model said to the thread. */
  text: z.string(),
  calls: z.array(callSchema),
  /** The provider's own record, which only src/model reads. */
  native: z.object({
    /** Names the server and model, whose ids and reasoning mean nothing to any other. */
    origin: z.string(),
    /** Present if the provider has stored the response and can carry on from it. */
    id: z.string().optional(),
    items: z.array(z.looseObject({ type: z.string() })),
    /** The provider refused the native form of what came before, which is therefore never sent again. */
    afresh: z.boolean().optional(),
  }),
});
export type ResponseEntry = z.infer<typeof responseSchema>;

export const entrySchema = z.discriminatedUnion("kind", [
  z.object({ kind: z.literal("message"), author: z.string(), name: z.string(), text: z.string(), sentAt: z.string() }),
  /** Words that were not said to the bot. They start no turn. */
  z.object({
    kind: z.literal("overheard"),
    name: z.string(),
    text: z.string(),
    staff: z.boolean(),
    sentAt: z.string(),
  }),
  /** A `quiet` one starts no turn either. */
  z.object({
    kind: z.literal("outcome"),
    outcome: z.record(z.string(), z.json()),
    sentAt: z.string(),
    quiet: z.boolean(),
  }),
  /** The model is shown nothing from before it. */
  z.object({ kind: z.literal("reset") }),
  responseSchema,
  z.object({ kind: z.literal("result"), callId: z.string(), output: z.string() }),
  /** The turn ended with no answer, and the thread was told. */
  z.object({ kind: z.literal("failure"), cause: z.string() }),
]);
export type Entry = z.infer<typeof entrySchema>;

export type NextStep =
  | { kind: "rest" }
  /** `rounds` of tool calls have been made in this turn. */
  | { kind: "ask"; rounds: number }
  /** `after` is the index of the response that made the calls. */
  | { kind: "run"; calls: Call[]; after: number };

const isPassive = (entry: Entry): boolean => entry.kind === "overheard" || (entry.kind === "outcome" && entry.quiet);

/** A turn keeps no state but its transcript, so after a crash it goes on from the last step that was stored. */
export function nextStep(entries: readonly Entry[]): NextStep {
  const last = entries.findLast((entry) => !isPassive(entry));
  if (
    !last ||
    last.kind === "failure" ||
    last.kind === "reset" ||
    (last.kind === "response" && last.calls.length === 0)
  )
    return { kind: "rest" };
  const start = entries.findLastIndex(
    (entry) => entry.kind !== "response" && entry.kind !== "result" && !isPassive(entry),
  );
  const after = entries.findLastIndex((entry) => entry.kind === "response");
  const response = entries[after];
  if (after < start || response?.kind !== "response") return { kind: "ask", rounds: 0 };

  const answered = new Set(entries.slice(after).flatMap((entry) => (entry.kind === "result" ? [entry.callId] : [])));
  const calls = response.calls.filter((call) => !answered.has(call.id));
  if (calls.length > 0) return { kind: "run", calls, after };
  return { kind: "ask", rounds: entries.slice(start + 1).filter((entry) => entry.kind === "response").length };
}

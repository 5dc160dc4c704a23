// Reads a finished response. Compatible servers leave out much that OpenAI sends, so little is required. Pure.
import { z } from "zod";
import { storable } from "#base/lib/text.js";
import { type Answered, type Cutoff, HOSTED, type SafetyStop, type Usage } from "#ports/model/model.js";
import type { ResponseEntry } from "#ports/model/transcript.js";
import { answersAll, callsIn, openCallsIn } from "./calls.js";
import { type Annotation, annotationsSchema, withSources } from "./citations.js";

const tokens = z.int().nonnegative().catch(0);
const itemSchema = z.looseObject({ type: z.string() });

export const finishedSchema = z.object({
  id: z.string().optional(),
  status: z.string().optional(),
  output: z.array(itemSchema).default([]),
  incomplete_details: z.object({ reason: z.string().nullish() }).nullish(),
  usage: z
    .object({
      input_tokens: tokens,
      output_tokens: tokens,
      input_tokens_details: z.object({ cached_tokens: tokens, cache_write_tokens: tokens }).nullish(),
      output_tokens_details: z.object({ reasoning_tokens: tokens }).nullish(),
    })
    .nullish(),
});
export type Finished = z.infer<typeof finishedSchema>;
type Output = Finished["output"];

const messageSchema = z.object({
  type: z.literal("message"),
  phase: z.string().nullish(),
  content: z.array(
    z.object({
      type: z.string(),
      text: z.string().nullish(),
      refusal: z.string().nullish(),
      annotations: annotationsSchema,
    }),
  ),
});
const messagesIn = (output: Output): z.infer<typeof messageSchema>[] =>
  output.flatMap((item) => messageSchema.safeParse(item).data ?? []);

export const annotationsIn = (output: Output): Annotation[] =>
  messagesIn(output).flatMap(({ content }) => content.flatMap(({ annotations }) => annotations));

const reasoningSchema = z.object({ type: z.literal("reasoning"), summary: z.array(z.object({ text: z.string() })) });

export const summariesIn = (output: Output): string[] =>
  output.flatMap((item) => reasoningSchema.safeParse(item).data?.summary ?? []).map(({ text }) => text);

/** A dead container fails every request that names it, and an image is megabytes long. */
const NEVER_REPLAYED = ["code_interpreter_call", "shell_call", "image_generation_call"];

export function textOf(output: Output, isLast: boolean): string {
  const messages = messagesIn(output);
  // Commentary is the model thinking aloud between calls. It is the answer only if nothing else will be.
  const answers = messages.filter(({ phase }) => phase !== "commentary");
  return (answers.length === 0 && isLast ? messages : answers)
    .map(({ content }) => content.map((part) => part.text ?? part.refusal ?? "").join(""))
    .filter((text) => text.trim())
    .join("\n\n");
}

export function usageOf({ usage }: Finished, model: string): Usage {
  return {
    model,
    inputTokens: usage?.input_tokens ?? 0,
    cachedTokens: usage?.input_tokens_details?.cached_tokens ?? 0,
    cacheWriteTokens: usage?.input_tokens_details?.cache_write_tokens ?? 0,
    outputTokens: usage?.output_tokens ?? 0,
    reasoningTokens: usage?.output_tokens_details?.reasoning_tokens ?? 0,
  };
}

function cutoffOf({ status, output, incomplete_details }: Finished): Cutoff | undefined {
  if (status === "incomplete") return incomplete_details?.reason === "content_filter" ? "filter" : "length";
  return messagesIn(output).some(({ content }) => content.some(({ type }) => type === "refusal"))
    ? "refusal"
    : undefined;
}

export const stopIn = (finished: Finished): SafetyStop | undefined =>
  cutoffOf(finished) === "filter" ? { code: "content_filter", responseId: finished.id } : undefined;

function repeatsAnId(output: Output): boolean {
  const ids = output.flatMap(({ id }) => id || []);
  return new Set(ids).size < ids.length;
}

interface Asked extends Omit<ResponseEntry["native"], "id" | "broken" | "items"> {
  model: string;
  stored: boolean;
  mayCallTools: boolean;
}

export function toAnswer(
  finished: Finished,
  { model, stored, mayCallTools, conversation, ...native }: Asked,
): Omit<Answered, "made" | "unread" | "unreached"> {
  const { output } = finished;
  const cutoff = cutoffOf(finished);
  const calls = !cutoff && mayCallTools ? callsIn(output) : [];
  // A response with a call that will get no answer can be neither continued from nor replayed as it came.
  const intact = finished.status !== "incomplete" && answersAll(calls, output);
  const replayable = intact && !repeatsAnId(output) && !output.some(({ type }) => NEVER_REPLAYED.includes(type));
  const open = openCallsIn(output);
  const ran = output.filter((item) => !open.includes(item));
  return {
    kind: "response",
    response: {
      kind: "response",
      text: storable(withSources(textOf(output, calls.length === 0), annotationsIn(output))),
      calls,
      reasoning: storable(summariesIn(output).join("\n\n")) || undefined,
      filtered: cutoff === "filter" || undefined,
      compacted: output.some(({ type }) => type === "compaction") || undefined,
      native: {
        ...native,
        id: stored ? finished.id : undefined,
        conversation,
        broken: !intact || undefined,
        items: replayable ? output : [],
      },
    },
    cutoff,
    stop: stopIn(finished),
    hosted: ran.flatMap(({ type }) => HOSTED.filter((tool) => type === `${tool}_call`)),
    usage: usageOf(finished, model),
  };
}

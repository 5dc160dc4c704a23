// Reads a finished response. Compatible servers leave out much that OpenAI sends, so little is required. Pure.
import { z } from "zod";
import { storable } from "#base/lib/text.js";
import { type Answered, type Cutoff, HOSTED, type Usage } from "#ports/model/model.js";
import type { Call, ResponseEntry } from "#ports/model/transcript.js";
import { type Annotation, annotationsSchema, withSources } from "./citations.js";

const tokens = z.int().nonnegative().catch(0);
const itemSchema = z.looseObject({ type: z.string() });

export const finishedSchema = z.object({
  id: z.string().optional(),
  status: z.string().optional(),
  output: z.array(itemSchema).default([]),
  incomplete_details: z.object({ reason: z.string().optional() }).nullish(),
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

const [id, name, anyText] = [z.string().min(1), z.string(), z.string().catch("")];
const callSchema = z.union([
  z
    .object({ type: z.literal("function_call"), call_id: id, name, arguments: anyText })
    .transform((item): Call => ({ id: item.call_id, name: item.name, arguments: item.arguments })),
  z.object({ type: z.literal("custom_tool_call"), call_id: id, name, input: anyText }).transform(
    (item): Call => ({
      id: item.call_id,
      name: item.name,
      arguments: JSON.stringify({ input: item.input }),
      type: "custom",
    }),
  ),
  z.object({ type: z.literal("mcp_approval_request"), id, name, server_label: name, arguments: anyText }).transform(
    (item): Call => ({
      id: item.id,
      name: `${item.name} on ${item.server_label}`,
      arguments: item.arguments,
      type: "approval",
    }),
  ),
]);
const NEEDS_AN_ANSWER = ["function_call", "custom_tool_call", "mcp_approval_request"];
/** A dead container fails every request that names it, and an image is megabytes long. */
const NEVER_REPLAYED = ["code_interpreter_call", "image_generation_call"];

export function textOf(output: Output, isLast: boolean): string {
  const messages = messagesIn(output);
  // Commentary is the model thinking aloud between calls. It is the answer only if nothing else will be.
  const answers = messages.filter(({ phase }) => phase !== "commentary");
  return (answers.length === 0 && isLast ? messages : answers)
    .map(({ content }) => content.map((part) => part.text ?? part.refusal ?? "").join(""))
    .filter((text) => text.trim())
    .join("\n\n");
}

function callsOf(output: Output): Call[] {
  const calls = output.flatMap((item) =>
    NEEDS_AN_ANSWER.includes(item.type) ? (callSchema.safeParse(item).data ?? []) : [],
  );
  return [...new Map(calls.map((call) => [call.id, call])).values()];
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

interface Asked extends Pick<ResponseEntry["native"], "origin" | "conversation" | "afresh" | "without"> {
  model: string;
  stored: boolean;
  mayCallTools: boolean;
}

export function toAnswer(
  finished: Finished,
  { model, stored, mayCallTools, conversation, ...native }: Asked,
): Omit<Answered, "made" | "unread" | "unreached"> {
  const { output } = finished;
  const complete = finished.status !== "incomplete";
  const calls = complete && mayCallTools ? callsOf(output) : [];
  // A response with a call that will get no answer can be neither continued from nor replayed as it came.
  const intact = complete && calls.length === output.filter(({ type }) => NEEDS_AN_ANSWER.includes(type)).length;
  const replayable = intact && !output.some(({ type }) => NEVER_REPLAYED.includes(type));
  return {
    kind: "response",
    response: {
      kind: "response",
      text: storable(withSources(textOf(output, calls.length === 0), annotationsIn(output))),
      calls,
      compacted: output.some(({ type }) => type === "compaction") || undefined,
      native: {
        ...native,
        id: stored ? finished.id : undefined,
        conversation,
        broken: !intact || undefined,
        items: replayable ? output : [],
      },
    },
    cutoff: cutoffOf(finished),
    hosted: output.flatMap(({ type }) => HOSTED.filter((tool) => type === `${tool}_call`)),
    usage: usageOf(finished, model),
  };
}

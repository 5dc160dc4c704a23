// Reads a finished response. Compatible servers leave out much that OpenAI sends, so little is required. Pure.
import { z } from "zod";
import type { Call } from "../conversation/entries.js";
import { storable } from "../lib/text.js";
import type { Reply } from "./model.js";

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

const messageSchema = z.object({
  type: z.literal("message"),
  phase: z.string().nullish(),
  content: z.array(z.object({ type: z.string(), text: z.string().nullish(), refusal: z.string().nullish() })),
});

const functionCallSchema = z.object({
  type: z.literal("function_call"),
  call_id: z.string().min(1),
  name: z.string(),
  arguments: z.string().catch(""),
});

function textOf(output: Finished["output"], isLast: boolean): string {
  const messages = output.flatMap((item) => messageSchema.safeParse(item).data ?? []);
  // Commentary is the model thinking aloud between calls. It is the answer only if nothing else will be.
  const answers = messages.filter(({ phase }) => phase !== "commentary");
  return (answers.length === 0 && isLast ? messages : answers)
    .map(({ content }) => content.map((part) => part.text ?? part.refusal ?? "").join(""))
    .filter((text) => text.trim())
    .join("\n\n");
}

function callsOf(output: Finished["output"]): Call[] {
  const calls = output.flatMap((item) => functionCallSchema.safeParse(item).data ?? []);
  return [
    ...new Map(calls.map(({ call_id: id, name, arguments: args }) => [id, { id, name, arguments: args }])).values(),
  ];
}

interface Asked {
  model: string;
  origin: string;
  stored: boolean;
  afresh: boolean;
  mayCallTools: boolean;
}

export function toReply({ id, status, output, usage, incomplete_details }: Finished, asked: Asked): Reply {
  const complete = status !== "incomplete";
  const calls = complete && asked.mayCallTools ? callsOf(output) : [];
  // A response with a call that will get no answer can be neither continued from nor replayed as it came.
  const intact = complete && calls.length === output.filter((item) => item.type === "function_call").length;
  return {
    kind: "response",
    response: {
      kind: "response",
      text: storable(textOf(output, calls.length === 0)),
      calls,
      native: {
        origin: asked.origin,
        id: intact && asked.stored ? id : undefined,
        items: intact ? output : [],
        afresh: asked.afresh || undefined,
      },
    },
    cutoff: complete ? undefined : incomplete_details?.reason === "content_filter" ? "filter" : "length",
    usage: {
      model: asked.model,
      inputTokens: usage?.input_tokens ?? 0,
      cachedTokens: usage?.input_tokens_details?.cached_tokens ?? 0,
      cacheWriteTokens: usage?.input_tokens_details?.cache_write_tokens ?? 0,
      outputTokens: usage?.output_tokens ?? 0,
      reasoningTokens: usage?.output_tokens_details?.reasoning_tokens ?? 0,
    },
  };
}

// Structured outputs, from the small model.
import { zodTextFormat } from "openai/helpers/zod";
import type { ResponseCreateParamsBase } from "openai/resources/responses/responses";
import { parseJson } from "#base/lib/text.js";
import type { Failure, Filled, Form } from "#ports/model/model.js";
import { toFailure } from "./failures.js";
import { featureRefusedIn } from "./features.js";
import { userMessage } from "./input.js";
import { type Finished, stopIn, textOf, usageOf } from "./output.js";
import type { Provider } from "./provider.js";
import { streamResponse } from "./stream.js";

export function formRequest<Value>(
  provider: Provider,
  model: string,
  form: Form<Value>,
  text: string,
): ResponseCreateParamsBase {
  const { type, name, schema, strict } = zodTextFormat(form.schema, form.name);
  return {
    model,
    instructions: form.instructions,
    input: [userMessage(text)],
    text: { format: { type, name, schema, strict } },
    store: false,
    max_output_tokens: provider.config.max_output_tokens,
    ...(provider.isOpenAi && provider.has("effort", model) && { reasoning: { effort: "low" } }),
  };
}

export function filledFrom<Value>(form: Form<Value>, finished: Finished, model: string): Filled<Value> {
  // A server that does not hold its model to the schema often gets the JSON with words or a fence around it.
  const [json = ""] = /\{.*\}/s.exec(textOf(finished.output, true)) ?? [];
  const [usage, stop] = [usageOf(finished, model), stopIn(finished)];
  if (stop) return { kind: "filled", usage, stop };
  try {
    return { kind: "filled", value: form.schema.parse(parseJson(json)), usage };
  } catch {
    return { kind: "filled", usage };
  }
}

export async function fill<Value>(
  provider: Provider,
  model: string,
  form: Form<Value>,
  text: string,
  signal: AbortSignal,
): Promise<Filled<Value> | Failure> {
  const params = formRequest(provider, model, form, text);
  const result = await provider.withRetries(
    () => streamResponse(provider.client, params, 2 * provider.config.idle_timeout, { signal }),
    { signal },
  );
  if ("value" in result) return filledFrom(form, result.value, model);
  if (result.stop || featureRefusedIn(result, params) !== "effort") return toFailure(result);
  provider.switchOff(["effort"], model);
  return fill(provider, model, form, text, signal);
}

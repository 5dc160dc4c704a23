// Whether the configured models exist, will go on existing, and can call a tool.

import type { ResponseCreateParamsBase } from "openai/resources/responses/responses";
import type { Settings } from "#base/config/settings.js";
import type { Logger } from "#base/lib/log.js";
import { DAY } from "#base/lib/time.js";
import { type Finding, fail, note, ok } from "#ports/checks/finding.js";
import { CAUSES } from "#ports/model/causes.js";
import type { Tool } from "#ports/tool/tool.js";
import { CONTEXT_REMEDY, checkContext } from "./check-context.js";
import type { Diagnosis } from "./failures.js";
import { functionFor } from "./functions.js";
import { userMessage } from "./input.js";
import { namesOf, providerFor } from "./openai.js";
import type { Provider } from "./provider.js";
import { streamResponse } from "./stream.js";

const SOON = 90 * DAY;
const TOOL = "confirm_setup";

/** What every turn starts with. */
interface Prompt {
  instructions: string;
  tools: readonly Tool[];
}

function explain({ cause, summary, status }: Diagnosis, name: string, setting: string): Finding {
  if (cause === "key") return fail(`${CAUSES.key} Copy the key again, or make a new one.`);
  if (cause === "quota") return fail(`${CAUSES.quota} Check its billing.`);
  if (cause === "model") return fail(`The provider does not offer ${name}. Name another in ${setting}.`);
  if (cause === "too_long")
    return fail(
      `The instructions and tools alone are more than the server takes (${summary}). ${CONTEXT_REMEDY} With a hosted model, raise its limit of tokens a minute.`,
    );
  if (cause === "flagged" || cause === "safety_stop")
    return fail(`${CAUSES[cause]} Look over the instructions setting.`);
  if (cause === "unavailable")
    return fail(`The provider did not answer (${summary}). Check the network and OPENAI_BASE_URL.`);
  return status === 404
    ? fail("The server has no Responses API there. Check OPENAI_BASE_URL, which usually ends in /v1.")
    : fail(`The provider turned the request down (${summary}). Name a model that can call tools in ${setting}.`);
}

function judgeShutdown(name: string, setting: string, date: string | null | undefined): Finding {
  const left = Date.parse(date ?? "") - Date.now();
  if (Number.isNaN(left)) return ok(`${name} exists, and no shutdown is announced.`);
  if (left <= 0) return fail(`${name} was shut down on ${date}. Name another in ${setting}.`);
  return left < SOON
    ? note(`${name} shuts down on ${date}. Change ${setting} before then.`)
    : ok(`${name} exists until ${date}.`);
}

async function lookUp(provider: Provider, name: string, setting: string, signal: AbortSignal): Promise<Finding> {
  const options = { signal, timeout: provider.config.idle_timeout };
  const result = await provider.withRetries(() => provider.client.models.retrieve(name, options), { signal });
  if ("value" in result) return judgeShutdown(name, setting, result.value.shutdown_date);
  // A restricted key may answer and not list models, and many other servers have no such path.
  const cannotSay =
    result.status === 403 || (!provider.isOpenAi && result.status !== undefined && result.status !== 401);
  return cannotSay
    ? note(`The server does not say whether it has ${name}, or for how long.`)
    : explain(result.status === 404 ? { ...result, cause: "model" } : result, name, setting);
}

/** With the real instructions and tools, since a server may take a small request and not those. */
async function* tryATool(
  provider: Provider,
  { instructions, tools }: Prompt,
  signal: AbortSignal,
): AsyncGenerator<Finding> {
  const { name: model, idle_timeout, max_output_tokens } = provider.config;
  const parameters = { type: "object", properties: {}, required: [], additionalProperties: false };
  const params = {
    model,
    instructions,
    input: [userMessage(`Call the tool ${TOOL} now.`)],
    tools: [
      { type: "function", name: TOOL, description: "Use when asked to.", parameters, strict: true },
      ...tools.map(functionFor),
    ],
    store: false,
    max_output_tokens,
  } satisfies ResponseCreateParamsBase;
  const send = (more: ResponseCreateParamsBase): ReturnType<typeof streamResponse> =>
    streamResponse(provider.client, { ...params, ...more }, 2 * idle_timeout, { signal });
  let result = await provider.withRetries(() => send({ tool_choice: "required" }), { signal });
  if ("cause" in result && result.cause === "rejected") result = await provider.withRetries(() => send({}), { signal });
  if ("cause" in result) return yield explain(result, model, "model.name");
  const { output, usage, status } = result.value;
  if (output.some((item) => item.type === "function_call")) yield ok(`${model} made a tool call.`);
  else if (status === "incomplete" && max_output_tokens)
    yield fail(`${model} ran out of tokens before it called a tool. Raise model.max_output_tokens.`);
  else yield fail(`${model} answered without calling the tool that it was told to. Name one that can in model.name.`);
  if (!provider.isOpenAi) yield* checkContext(provider, params, usage?.input_tokens ?? 0, signal);
}

export async function* checkModel(
  settings: Settings,
  prompt: Prompt,
  log: Logger,
  signal: AbortSignal,
): AsyncGenerator<Finding> {
  const provider = providerFor(
    { ...settings, config: { ...settings.config, model: { ...settings.config.model, retries: 1 } } },
    log,
  );
  const { main, ...others } = namesOf(provider);
  const first = await lookUp(provider, main, "model.name", signal);
  yield first;
  if (first.status === "fail") return;
  yield* tryATool(provider, prompt, signal);
  for (const [role, name] of Object.entries(others))
    if (name && name !== main) yield await lookUp(provider, name, `model.${role}`, signal);
}

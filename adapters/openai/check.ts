// Whether the configured models exist, will go on existing, and can call a tool.

import type { ResponseCreateParamsBase } from "openai/resources/responses/responses";
import type { Settings } from "#base/config/settings.js";
import type { Logger } from "#base/lib/log.js";
import { DAY } from "#base/lib/time.js";
import { type Finding, fail, note, ok } from "#ports/checks/finding.js";
import { CAUSES } from "#ports/model/causes.js";
import type { Diagnosis } from "./failures.js";
import { namesOf, providerFor } from "./openai.js";
import type { Provider } from "./provider.js";
import { streamResponse } from "./stream.js";

const SOON = 90 * DAY;
const TOOL = "confirm_setup";

function explain({ cause, summary, status }: Diagnosis, name: string, setting: string): Finding {
  if (cause === "key") return fail(`${CAUSES.key} Copy the key again, or make a new one.`);
  if (cause === "quota") return fail(`${CAUSES.quota} Check its billing.`);
  if (cause === "model") return fail(`The provider does not offer ${name}. Name another in ${setting}.`);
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

async function tryATool(provider: Provider, signal: AbortSignal): Promise<Finding> {
  const { name: model, idle_timeout } = provider.config;
  const parameters = { type: "object", properties: {}, required: [], additionalProperties: false };
  const params: ResponseCreateParamsBase = {
    model,
    input: [{ role: "user", content: `Call the tool ${TOOL} now.` }],
    tools: [{ type: "function", name: TOOL, description: "Use when asked to.", parameters, strict: true }],
    store: false,
  };
  const send = (more: ResponseCreateParamsBase): ReturnType<typeof streamResponse> =>
    streamResponse(provider.client, { ...params, ...more }, 2 * idle_timeout, { signal });
  let result = await provider.withRetries(() => send({ tool_choice: "required" }), { signal });
  if ("cause" in result && result.cause === "rejected") result = await provider.withRetries(() => send({}), { signal });
  if ("cause" in result) return explain(result, model, "model.name");
  return result.value.output.some((item) => item.type === "function_call" && item.name === TOOL)
    ? ok(`${model} made a tool call.`)
    : fail(`${model} answered without calling the tool that it was told to. Name one that can in model.name.`);
}

export async function* checkModel(settings: Settings, log: Logger, signal: AbortSignal): AsyncGenerator<Finding> {
  const provider = providerFor(
    { ...settings, config: { ...settings.config, model: { ...settings.config.model, retries: 1 } } },
    log,
  );
  const { main, ...others } = namesOf(provider);
  const first = await lookUp(provider, main, "model.name", signal);
  yield first;
  if (first.status === "fail") return;
  yield await tryATool(provider, signal);
  for (const [role, name] of Object.entries(others))
    if (name && name !== main) yield await lookUp(provider, name, `model.${role}`, signal);
}

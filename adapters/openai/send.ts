// Sends one variant of a conversation, with its retries.

import { APIError } from "openai";
import type { ResponseCreateParamsBase } from "openai/resources/responses/responses";
import type { ModelRequest } from "#ports/model/model.js";
import { BackgroundEnded, cancel, waitFor } from "./background.js";
import { type Diagnosis, diagnose } from "./failures.js";
import { type Feature, featureRefusedIn } from "./features.js";
import { withOutputText } from "./input.js";
import type { Finished } from "./output.js";
import { type Brief, parametersFor } from "./parameters.js";
import type { Provider } from "./provider.js";
import { streamResponse } from "./stream.js";
import type { State, Variant } from "./variants.js";

/** What a compatible server is asked for, and may turn down without saying which. */
export const OPTIONAL: readonly Feature[] = ["state", "effort", "verbosity"];

/** The same conversation cannot be used again, and a new one has to be made. */
const SPOILT = new APIError(400, { code: "conversation_in_doubt" }, "an earlier try was cut off", new Headers());

export function stateFor(
  { config, isOpenAi }: Provider,
  route: ModelRequest["route"],
  has: (feature: Feature) => boolean,
): State {
  // A response in the background has to be stored, and must not lock a conversation for all that time.
  if (route === "research" && has("background")) return "chain";
  return has("state") ? (config.state ?? (isOpenAi ? "chain" : "replay")) : "replay";
}

export interface Sending extends ModelRequest {
  cacheKey: string | undefined;
  /** In place of `model.retries`. */
  retries?: number;
}

interface Sent {
  finished: Finished;
  stored: boolean;
  conversation?: string;
}

/** `started` is the id of a response that an earlier worker began in the background for this same request. */
export async function sendVariant(
  provider: Provider,
  brief: Brief,
  request: Sending,
  variant: Variant,
  started?: string,
): Promise<Sent | (Diagnosis & { lacks?: Feature })> {
  const { model, signal, route, cacheKey, onText, onProgress } = request;
  const has = (feature: Feature): boolean =>
    provider.has(feature, model) && !(variant.bare && OPTIONAL.includes(feature));
  const background = route === "research" && has("background");
  const state = stateFor(provider, route, has);
  const params: ResponseCreateParamsBase = {
    ...parametersFor(provider, brief, request, has),
    input: has("string_content") ? variant.input : variant.input.map(withOutputText),
    store: state !== "replay",
    ...(has("identifiers") && cacheKey && { prompt_cache_key: cacheKey }),
    ...(variant.previous && { previous_response_id: variant.previous }),
    ...(background && { background }),
  };
  let { conversation } = variant;
  let running = background ? started : undefined;
  let cutOff = false;

  async function onCreated(id: string): Promise<void> {
    if (!background) return;
    running = id;
    await request.onStarted(id);
  }

  async function send(attempt: number): Promise<Finished> {
    const { client, config } = provider;
    if (cutOff && variant.conversation) throw SPOILT;
    if (state === "conversation" && (cutOff || !conversation))
      conversation = (await client.conversations.create({}, { signal, timeout: config.idle_timeout })).id;
    // A model that is slow rather than stuck is given twice as long from the second try.
    const idleMs = config.idle_timeout * Math.min(attempt, 2);
    const listener = { signal, onText, onProgress, onCreated };
    return streamResponse(client, { ...params, ...(conversation && { conversation }) }, idleMs, listener).catch(
      (error: unknown) => {
        cutOff = !(error instanceof APIError && error.status === 429);
        const { cause, delay } = diagnose(error);
        if (delay === "rate_limit") running = undefined;
        // A stream can break while its response goes on. A refusal is the last word, whatever the response does next.
        if (!running || signal.aborted || cause !== "unavailable") throw error;
        return rejoin(running);
      },
    );
  }

  function rejoin(id: string): Promise<Finished> {
    return waitFor(provider, id, signal).catch((error: unknown) => {
      if (error instanceof BackgroundEnded) running = undefined;
      throw error;
    });
  }

  const result = await provider.withRetries((attempt) => (running ? rejoin(running) : send(attempt)), request);
  if ("value" in result) return { finished: result.value, stored: state !== "replay", conversation };
  // Nobody would collect it, and it would still be paid for.
  if (running) await cancel(provider, running);
  const hasNoSuchPath = state === "conversation" && !conversation && [404, 405].includes(result.status ?? 0);
  return { ...result, lacks: hasNoSuchPath ? "state" : featureRefusedIn(result, params) };
}

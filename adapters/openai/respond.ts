// Gets one response in a thread, whatever the provider has lost or turns down.

import { APIError } from "openai";
import type { ResponseCreateParamsBase } from "openai/resources/responses/responses";
import type { ModelRequest, Reply } from "#ports/model/model.js";
import { backgroundIn } from "#ports/model/transcript.js";
import { BackgroundEnded, cancel, waitFor } from "./background.js";
import type { Diagnosis } from "./failures.js";
import { type Feature, featureRefusedIn } from "./features.js";
import { nameOf, serversBlamedBy } from "./hosted.js";
import { filesMadeIn } from "./made-files.js";
import { type Finished, toAnswer } from "./output.js";
import { type Brief, COMPACTION_SLACK, parametersFor } from "./parameters.js";
import type { Provider } from "./provider.js";
import { streamResponse } from "./stream.js";
import { type State, type Variant, variantsOf } from "./variants.js";

/** What a compatible server is asked for, and may turn down without saying which. */
const OPTIONAL: readonly Feature[] = ["state", "effort", "verbosity"];

/** The same conversation cannot be used again, and a new one has to be made. */
const SPOILT = new APIError(400, { code: "conversation_in_doubt" }, "an earlier try was cut off", new Headers());

function stateFor({ config, isOpenAi }: Provider, background: boolean, has: (feature: Feature) => boolean): State {
  // A response in the background has to be stored, and must not lock a conversation for all that time.
  if (background) return "chain";
  return has("state") ? (config.state ?? (isOpenAi ? "chain" : "replay")) : "replay";
}

interface Sent {
  finished: Finished;
  stored: boolean;
  conversation?: string;
}

/** One variant, with its retries. */
async function sendVariant(
  provider: Provider,
  brief: Brief,
  request: ModelRequest,
  variant: Variant,
): Promise<Sent | (Diagnosis & { lacks?: Feature })> {
  const { model, signal, route } = request;
  const has = (feature: Feature): boolean =>
    provider.has(feature, model) && !(variant.bare && OPTIONAL.includes(feature));
  const background = route === "research" && has("background");
  const state = stateFor(provider, background, has);
  const params: ResponseCreateParamsBase = {
    ...parametersFor(provider, brief, request, has),
    input: variant.input,
    store: state !== "replay",
    ...(variant.previous && { previous_response_id: variant.previous }),
    ...(background && { background }),
  };
  let { conversation } = variant;
  let running = background ? backgroundIn(request.recent) : undefined;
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
    return streamResponse(client, { ...params, ...(conversation && { conversation }) }, idleMs, {
      ...request,
      onCreated,
    }).catch((error: unknown) => {
      cutOff = !(error instanceof APIError && error.status === 429);
      if (!running || signal.aborted) throw error;
      return rejoin(running);
    });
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

async function respondWithout(
  down: Brief["hosted"],
  provider: Provider,
  brief: Brief,
  request: ModelRequest,
): Promise<Reply> {
  const servers = down.map(nameOf);
  provider.log.warn({ servers }, "the provider cannot reach a hosted MCP server");
  const hosted = brief.hosted.filter((tool) => !down.includes(tool));
  const reply = await respond(provider, { ...brief, hosted }, request);
  return reply.kind === "response" ? { ...reply, unreached: [...servers, ...reply.unreached] } : reply;
}

export async function respond(provider: Provider, brief: Brief, request: ModelRequest): Promise<Reply> {
  const { model, route, mayCallTools, signal } = request;
  const has = (feature: Feature): boolean => provider.has(feature, model);
  const origin = provider.originOf(model);
  const state = stateFor(provider, route === "research" && has("background"), has);
  const optional = OPTIONAL.filter(has).filter((feature) =>
    feature === "state" ? state !== "replay" : feature === "effort" || provider.config.verbosity,
  );

  for await (const variant of variantsOf(request, state, origin, !provider.isOpenAi && optional.length > 0)) {
    if ((variant.uncompactedTokens ?? 0) > brief.compactAt * COMPACTION_SLACK)
      return { kind: "failure", cause: "too_long" };
    const result = await sendVariant(provider, brief, request, variant);
    if ("finished" in result) {
      const { finished, ...kept } = result;
      const { afresh, without = [], bare } = variant;
      if (bare) provider.suspect(optional, model);
      else provider.noteFullRequest(model);
      const refused = without.length > 0 ? without.map(({ fileId }) => fileId) : undefined;
      return {
        ...toAnswer(finished, { ...kept, model, origin, mayCallTools, afresh: afresh || undefined, without: refused }),
        made: await filesMadeIn(provider, finished, signal),
        unread: without.map(({ name }) => name),
        unreached: [],
      };
    }
    if (result.lacks && has(result.lacks)) {
      provider.switchOff([result.lacks], model);
      return respond(provider, brief, request);
    }
    const down = serversBlamedBy(result.connector, brief.hosted);
    if (down.length > 0) return respondWithout(down, provider, brief, request);
    if (result.cause !== "rejected") return { kind: "failure", cause: result.cause };
  }
  return { kind: "failure", cause: "rejected" };
}

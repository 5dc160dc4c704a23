// Gets one response in a thread, whatever the provider has lost or turns down.

import type { Answered, ModelRequest, Reply } from "#ports/model/model.js";
import { backgroundIn } from "#ports/model/transcript.js";
import { type Diagnosis, toFailure } from "./failures.js";
import type { Feature } from "./features.js";
import { nameOf, serversBlamedBy } from "./hosted.js";
import { filesMadeIn } from "./made-files.js";
import { toAnswer } from "./output.js";
import { type Brief, COMPACTION_SLACK } from "./parameters.js";
import { answersOthers } from "./probe.js";
import type { Provider } from "./provider.js";
import { OPTIONAL, type Sending, sendVariant, stateFor } from "./send.js";
import { variantsOf } from "./variants.js";

interface Asking extends Sending {
  /** The server fails on this request and answers others, so its failures count as rejections. */
  isSuspect?: boolean;
}

async function askWithout(
  down: Brief["hosted"],
  provider: Provider,
  brief: Brief,
  request: Asking,
): Promise<Answered | Diagnosis> {
  const servers = down.map(nameOf);
  provider.log.warn({ servers }, "the provider cannot reach a hosted MCP server");
  const hosted = brief.hosted.filter((tool) => !down.includes(tool));
  const reply = await askInVariants(provider, { ...brief, hosted }, request);
  return "response" in reply ? { ...reply, unreached: [...servers, ...reply.unreached] } : reply;
}

/** Goes on to the next variant only after a rejection, which a refusal on grounds of policy never is. */
async function askInVariants(provider: Provider, brief: Brief, request: Asking): Promise<Answered | Diagnosis> {
  const { model, route, mayCallTools, signal, isSuspect, cacheKey } = request;
  const has = (feature: Feature): boolean => provider.has(feature, model);
  const origin = provider.originOf(model);
  const state = stateFor(provider, route, has);
  const optional = OPTIONAL.filter(has).filter((feature) =>
    feature === "state" ? state !== "replay" : feature === "effort" || provider.config.verbosity,
  );
  // One that this worker began itself has failed by now.
  let started = request.resumed && !isSuspect ? backgroundIn(request.recent) : undefined;

  for await (const variant of variantsOf(request, state, origin, !provider.isOpenAi && optional.length > 0)) {
    if ((variant.uncompactedTokens ?? 0) > brief.compactAt * COMPACTION_SLACK)
      return { cause: "too_long", summary: "its compaction cannot be used" };
    const result = await sendVariant(provider, brief, request, variant, started);
    started = undefined;
    if ("finished" in result) {
      const { finished, ...kept } = result;
      const { afresh, without = [], bare } = variant;
      if (bare) provider.suspect(optional, model);
      else provider.noteFullRequest(model);
      const refused = without.length > 0 ? without.map(({ fileId }) => fileId) : undefined;
      const native = { origin, cacheKey, afresh: afresh || undefined, without: refused };
      return {
        ...toAnswer(finished, { ...kept, ...native, model, mayCallTools }),
        made: await filesMadeIn(provider, finished, signal),
        unread: without.map(({ name }) => name),
        unreached: [],
      };
    }
    if (result.stop) return result;
    if (result.lacks && has(result.lacks)) {
      provider.switchOff([result.lacks], model);
      return askInVariants(provider, brief, request);
    }
    const down = serversBlamedBy(result.connector, brief.hosted);
    if (down.length > 0) return askWithout(down, provider, brief, request);
    const isRejection = result.cause === "rejected" || (isSuspect && result.cause === "unavailable" && !result.delay);
    if (!isRejection) return result;
  }
  return { cause: isSuspect ? "unprocessable" : "rejected", summary: "no variant was taken" };
}

function cacheKeyFor(provider: Provider, { model, recent }: ModelRequest): string | undefined {
  const kept = recent.findLast((entry) => entry.kind === "response")?.native.cacheKey;
  return provider.has("identifiers", model) ? provider.cacheKeys.take(kept) : undefined;
}

export async function respond(provider: Provider, brief: Brief, given: ModelRequest): Promise<Reply> {
  const request = { ...given, cacheKey: cacheKeyFor(provider, given) };
  const first = await askInVariants(provider, brief, request);
  if ("response" in first) return first;
  if (first.cause !== "unavailable") return toFailure(first);
  if (first.delay === "rate_limit") return { ...toFailure(first), serverIsUp: true };
  // A server that names a time to come back has said that the trouble is its own.
  if (first.waitMs || !(await answersOthers(provider, brief, request))) return toFailure(first);

  // The first variant goes again unchanged, in case an outage has ended just now.
  const second = await askInVariants(provider, brief, { ...request, isSuspect: true, resumed: true, retries: 0 });
  return "response" in second ? second : { ...toFailure(second), serverIsUp: true };
}

// Tells a request that a server fails on from a server that fails. A status cannot: either is often a 500.
import { FEWEST_OUTPUT_TOKENS, type ModelRequest } from "#ports/model/model.js";
import { userMessage } from "./input.js";
import { usageOf } from "./output.js";
import { type Brief, parametersFor } from "./parameters.js";
import type { Provider } from "./provider.js";
import { streamResponse } from "./stream.js";

/** Whether the server answers the same instructions and tools, with nothing of the thread's. */
export async function answersOthers(provider: Provider, brief: Brief, request: ModelRequest): Promise<boolean> {
  const { client, config } = provider;
  const { model, signal } = request;
  // A gateway may refuse so low a limit by itself, which says nothing of the server behind it.
  for (const maxOutputTokens of [FEWEST_OUTPUT_TOKENS, request.maxOutputTokens]) {
    const small = { ...request, route: undefined, mayCallTools: false, maxOutputTokens };
    const params = {
      ...parametersFor(provider, brief, small, (feature) => provider.has(feature, model)),
      input: [userMessage("Reply with OK.")],
      store: false,
    };
    const send = (): ReturnType<typeof streamResponse> =>
      streamResponse(client, params, config.idle_timeout, { signal });
    const result = await provider.withRetries(send, { signal, retries: 0 });
    if ("value" in result) {
      await request.onProbe(usageOf(result.value, model));
      return true;
    }
    if (result.cause !== "rejected") return false;
  }
  return true;
}

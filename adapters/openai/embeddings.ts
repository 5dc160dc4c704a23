import { setTimeout as sleep } from "node:timers/promises";
import type { OpenAI } from "openai";
import { z } from "zod";
import { hasModel, type Settings } from "#base/config/settings.js";
import { UserError } from "#base/lib/errors.js";
import type { Logger } from "#base/lib/log.js";
import { backoff, MINUTE, SECOND, withTimeout } from "#base/lib/time.js";
import type { Embedder, OnUsage } from "#ports/model/embedder.js";

// The API's limits are in tokens: 8,192 for an input and 300,000 for a request. No token is shorter than a byte.
const [INPUT_BYTES, REQUEST_BYTES, REQUEST_INPUTS] = [8000, 300_000, 2048];
const ATTEMPTS = 4;
/** Someone is waiting for a search, which can do without. */
const HURRIED_TIMEOUT = 2 * SECOND;
const NOT_OFFERED = [400, 404, 405, 501];

const answerSchema = z.object({
  data: z.array(z.object({ index: z.number().optional(), embedding: z.array(z.number()).min(1) })),
  usage: z.object({ prompt_tokens: z.number() }).optional().catch(undefined),
});

function inRequests(texts: readonly string[]): string[][] {
  const requests: string[][] = [];
  let bytes = 0;
  for (const text of texts) {
    const { read, written } = new TextEncoder().encodeInto(text, new Uint8Array(INPUT_BYTES));
    const last = requests.at(-1);
    const fits = last && last.length < REQUEST_INPUTS && bytes + written <= REQUEST_BYTES;
    if (fits) last.push(text.slice(0, read));
    else requests.push([text.slice(0, read)]);
    bytes = (fits ? bytes : 0) + written;
  }
  return requests;
}

/** Gives `undefined` where there is no server or they are set to off. The SDK is loaded by the first call. */
export function createEmbedder(
  { env, config }: Pick<Settings, "env" | "config">,
  log: Logger,
  onUsage?: OnUsage,
): Embedder | undefined {
  const model = config.knowledge.embeddings;
  if (model === "off" || !hasModel({ env })) return undefined;
  let client: OpenAI | undefined;
  let [offered, hasAnswered] = [true, false];

  async function request(input: string[], hurried: boolean): Promise<unknown> {
    const [sdk, { diagnose }] = await Promise.all([import("openai"), import("./failures.js")]);
    const baseURL = env.OPENAI_BASE_URL ?? "https://api.openai.com/v1";
    client ??= new sdk.OpenAI({ baseURL, apiKey: env.OPENAI_API_KEY ?? "none", maxRetries: 0, logLevel: "off" });
    const { embeddings } = client;
    for (let attempt = 1; ; attempt++) {
      try {
        // Left to itself the SDK asks for base64, and misreads the numbers that some servers send regardless.
        return await withTimeout(hurried ? HURRIED_TIMEOUT : 2 * MINUTE, (signal) =>
          embeddings.create({ model, input, encoding_format: "float" }, { signal }),
        );
      } catch (error) {
        const { cause, waitMs = 0, summary } = diagnose(error);
        // A server that has given vectors does have them, and is refusing only this input.
        if (!hasAnswered && error instanceof sdk.APIError && NOT_OFFERED.includes(error.status)) {
          if (offered) log.warn({ model, summary }, "the server has no such embeddings, so search is by words alone");
          offered = false;
          return undefined;
        }
        if (hurried || cause !== "unavailable" || attempt === ATTEMPTS || waitMs > MINUTE)
          throw new UserError(`The call for embeddings failed (${summary}).`);
        await sleep(Math.max(waitMs, backoff(attempt, SECOND / 2, 30 * SECOND)));
      }
    }
  }

  return {
    model,
    async embed(texts, { hurried = false } = {}) {
      const vectors: number[][] = [];
      for (const input of inRequests(texts)) {
        const answer = offered ? await request(input, hurried) : undefined;
        if (!offered) return undefined;
        const { data, usage } = answerSchema.safeParse(answer).data ?? {};
        if (data?.length !== input.length) throw new UserError("The server did not send an embedding for each text.");
        hasAnswered = true;
        await onUsage?.({ model, inputTokens: usage?.prompt_tokens ?? 0 });
        vectors.push(...data.sort((a, b) => (a.index ?? 0) - (b.index ?? 0)).map(({ embedding }) => embedding));
      }
      return vectors;
    },
  };
}

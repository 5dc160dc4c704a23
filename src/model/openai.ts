// The model, on the Responses API.
import { createHash } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { type ClientOptions, OpenAI } from "openai";
import type { ResponseCreateParamsBase } from "openai/resources/responses/responses";
import type { Config } from "../config/schema.js";
import type { Logger } from "../lib/log.js";
import { backoff, MINUTE, SECOND } from "../lib/time.js";
import type { Tool } from "../toolkit/tool.js";
import { diagnose } from "./failures.js";
import { functionFor } from "./functions.js";
import { chainInput, replayInput } from "./input.js";
import type { FailureCause, Model, ModelRequest, Reply } from "./model.js";
import { type Finished, toReply } from "./output.js";
import { streamResponse } from "./stream.js";

interface Options {
  connection: Pick<ClientOptions, "apiKey" | "baseURL" | "fetch">;
  config: Config["model"];
  instructions: string;
  /** Read at each call, since a server that was down brings its tools later. */
  tools: ReadonlyMap<string, Tool>;
  log: Logger;
}

/** One way of presenting the conversation to the server. */
type Form = Pick<ResponseCreateParamsBase, "input" | "previous_response_id"> & { afresh?: boolean };

/** Past this, it is better to tell the thread than to keep it waiting. */
const LONGEST_WAIT = 2 * MINUTE;

export function createOpenAiModel({ connection, config, instructions, tools, log }: Options): Model {
  const baseURL = connection.baseURL ?? "https://api.openai.com/v1";
  const provider = config.provider ?? (connection.baseURL ? "compatible" : "openai");
  const chained = (config.state ?? (provider === "openai" ? "chain" : "replay")) === "chain";
  const origin = createHash("sha256").update(`${baseURL} ${config.name}`).digest("hex").slice(0, 12);
  // The client's own retries are off: they would repeat a spent quota, and miss a stream that breaks. A local server
  // needs no key, but the client insists on one.
  const client = new OpenAI({
    ...connection,
    baseURL,
    apiKey: connection.apiKey ?? "none",
    maxRetries: 0,
    logLevel: "off",
  });
  const constant: ResponseCreateParamsBase = {
    model: config.name,
    instructions,
    store: chained,
    ...(provider === "openai" && { include: ["reasoning.encrypted_content"] }),
  };

  /** From the cheapest to the one that assumes least of the server. Each is tried only if the one before was rejected. */
  async function* formsOf({ recent, history }: ModelRequest): AsyncGenerator<Form> {
    const chain = chained ? chainInput(recent, origin) : undefined;
    if (chain) yield chain;
    const entries = await history();
    const [native, plain] = [replayInput(entries, origin), replayInput(entries, undefined)];
    yield { input: native };
    if (JSON.stringify(plain) !== JSON.stringify(native)) yield { input: plain, afresh: true };
  }

  async function callWithRetries(
    params: ResponseCreateParamsBase,
    request: ModelRequest,
  ): Promise<Finished | FailureCause> {
    const { signal, onRetry } = request;
    for (let attempt = 1; ; attempt++) {
      try {
        // A model that is slow rather than stuck is given twice as long from the second try.
        return await streamResponse(client, params, config.idle_timeout * Math.min(attempt, 2), request);
      } catch (err) {
        signal.throwIfAborted();
        const { cause, waitMs = 0, summary } = diagnose(err);
        onRetry(cause);
        const again = cause === "unavailable" && attempt <= config.retries && waitMs <= LONGEST_WAIT;
        log[again || cause === "rejected" ? "warn" : "error"]({ cause, summary, attempt }, "a model call failed");
        log.debug({ err }, "the provider's error");
        if (!again) return cause;
        const wait = Math.max(waitMs, backoff(attempt, SECOND / 2, 30 * SECOND));
        await sleep(wait, undefined, { signal }).catch(() => signal.throwIfAborted());
      }
    }
  }

  return {
    async respond(request): Promise<Reply> {
      const { mayCallTools } = request;
      for await (const { afresh = false, ...form } of formsOf(request)) {
        const result = await callWithRetries(
          {
            ...constant,
            tools: [...tools.values()].map(functionFor),
            ...form,
            ...(!mayCallTools && { tool_choice: "none" }),
          },
          request,
        );
        if (result === "rejected") continue;
        if (typeof result === "string") return { kind: "failure", cause: result };
        return toReply(result, { model: config.name, origin, stored: chained, afresh, mayCallTools });
      }
      return { kind: "failure", cause: "rejected" };
    },
  };
}

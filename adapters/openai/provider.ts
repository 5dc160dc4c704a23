// The server behind the model, and what it is known to lack.

import { createHash } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { type ClientOptions, OpenAI } from "openai";
import { isOpenAi } from "#base/config/model.js";
import type { Config } from "#base/config/schema.js";
import type { Logger } from "#base/lib/log.js";
import { backoff, MINUTE, SECOND } from "#base/lib/time.js";
import type { FailureCause } from "#ports/model/model.js";
import { CacheKeys } from "./cache-keys.js";
import { type Diagnosis, diagnose } from "./failures.js";
import { FEATURES, type Feature, ONLY_OPENAI } from "./features.js";

/** Past this, it is better to tell the thread than to keep it waiting. */
const LONGEST_WAIT = 2 * MINUTE;

type Connection = Pick<ClientOptions, "apiKey" | "baseURL" | "fetch">;

export const digestOf = (text: string, length: number): string =>
  createHash("sha256").update(text).digest("hex").slice(0, length);

interface Tries {
  signal: AbortSignal;
  /** In place of `model.retries`. */
  retries?: number;
  onRetry?(cause: FailureCause): void;
}

export class Provider {
  readonly client: OpenAI;
  readonly config: Config["model"];
  readonly log: Logger;
  readonly isOpenAi: boolean;
  readonly cacheKeys = new CacheKeys();
  readonly #lacking = new Set<string>();
  /** By model: whether it has taken a full request, or has so far only once turned one down. */
  readonly #fullRequests = new Map<string, "taken" | "suspected">();

  constructor(connection: Connection, config: Config["model"], log: Logger) {
    this.config = config;
    this.log = log;
    this.isOpenAi = isOpenAi(config, connection.baseURL);
    // The client's own retries are off: they would repeat a spent quota, and miss a stream that breaks. A local server
    // needs no key, but the client insists on one.
    this.client = new OpenAI({
      ...connection,
      baseURL: connection.baseURL ?? "https://api.openai.com/v1",
      apiKey: connection.apiKey ?? "none",
      maxRetries: 0,
      logLevel: "off",
    });
    if (!this.isOpenAi)
      log.info(
        { off: ONLY_OPENAI.map((feature) => FEATURES[feature]) },
        "model.provider is compatible, so what only OpenAI has is switched off",
      );
  }

  /** Names the server and model, whose ids and reasoning mean nothing to any other. */
  originOf(model: string): string {
    return digestOf(`${this.client.baseURL} ${model}`, 12);
  }

  has(feature: Feature, model = this.config.name): boolean {
    return (this.isOpenAi || !ONLY_OPENAI.includes(feature)) && !this.#lacking.has(`${feature} ${model}`);
  }

  switchOff(features: readonly Feature[], model: string): void {
    const fresh = features.filter((feature) => this.has(feature, model));
    for (const feature of fresh) this.#lacking.add(`${feature} ${model}`);
    if (fresh.length > 0)
      this.log.warn(
        { model, off: fresh.map((feature) => FEATURES[feature]) },
        "the provider turned something down, so it is switched off",
      );
  }

  noteFullRequest(model: string): void {
    this.#fullRequests.set(model, "taken");
  }

  /** A request was taken only without these, and the server did not say why. One stray refusal proves nothing. */
  suspect(features: readonly Feature[], model: string): void {
    const known = this.#fullRequests.get(model);
    if (known === "suspected") this.switchOff(features, model);
    else if (!known) this.#fullRequests.set(model, "suspected");
  }

  /** Makes a call, again after a failure that may pass. Gives its value, or what was wrong with the last try. */
  async withRetries<T>(
    call: (attempt: number) => Promise<T>,
    { signal, retries = this.config.retries, onRetry }: Tries,
  ): Promise<{ value: T } | Diagnosis> {
    for (let attempt = 1; ; attempt++) {
      try {
        return { value: await call(attempt) };
      } catch (err) {
        signal.throwIfAborted();
        const diagnosis = diagnose(err);
        const { cause, waitMs = 0, summary } = diagnosis;
        onRetry?.(cause);
        const again = cause === "unavailable" && attempt <= retries && waitMs <= LONGEST_WAIT;
        this.log[again || ["rejected", "too_long", "flagged"].includes(cause) ? "warn" : "error"](
          { cause, summary, attempt },
          "a model call failed",
        );
        this.log.debug({ err }, "the provider's error");
        if (!again) return diagnosis;
        const wait = Math.max(waitMs, backoff(attempt, SECOND / 2, 30 * SECOND));
        await sleep(wait, undefined, { signal }).catch(() => signal.throwIfAborted());
      }
    }
  }
}

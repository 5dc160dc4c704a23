import { MINUTE } from "./time.js";

/** Paces optional traffic. In any minute it allows at most `burst + perMinute` calls. */
export class TokenBucket {
  readonly #burst: number;
  readonly #perMinute: number;
  #tokens: number;
  #countedAt = Date.now();
  #closedUntil = 0;

  constructor(burst: number, perMinute: number) {
    this.#burst = burst;
    this.#perMinute = perMinute;
    this.#tokens = burst;
  }

  has(calls = 1): boolean {
    const now = Date.now();
    this.#tokens = Math.min(
      this.#burst,
      this.#tokens + (Math.max(0, now - this.#countedAt) * this.#perMinute) / MINUTE,
    );
    this.#countedAt = now;
    return now >= this.#closedUntil && this.#tokens >= calls;
  }

  take(calls = 1): boolean {
    const allowed = this.has(calls);
    if (allowed) this.#tokens -= calls;
    return allowed;
  }

  /** Allows nothing for a while, as after a 429 or a refusal. */
  close(ms: number): void {
    this.#closedUntil = Math.max(this.#closedUntil, Date.now() + ms);
  }
}

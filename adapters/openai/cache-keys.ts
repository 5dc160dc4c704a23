import { MINUTE } from "#base/lib/time.js";

/** Past this many requests a minute, those that share a key and a prefix overflow to machines with no cache of it. */
const PER_KEY = 15;

/** Values for `prompt_cache_key`. Each pays for a cache of its own, so there are as few as the traffic allows. */
export class CacheKeys {
  /** When each request of the last minute was made. */
  readonly #times: number[] = [];
  #given = 0;

  /** Counts a request. A thread keeps the key that it has, under which its own history is cached. */
  take(kept: string | undefined, now = Date.now()): string {
    this.#times.push(now);
    while ((this.#times[0] ?? now) <= now - MINUTE) this.#times.shift();
    if (kept) return kept;
    const index = this.#given++ % Math.ceil(this.#times.length / PER_KEY);
    return index === 0 ? "countersign" : `countersign-${index}`;
  }
}

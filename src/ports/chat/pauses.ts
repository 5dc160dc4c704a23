import { gt, lt, sql } from "drizzle-orm";
import { type Db, fromNow } from "../db/database.js";
import type { Logger } from "../lib/log.js";
import { repeat } from "../lib/time.js";
import { pauses } from "./tables.js";

const READ_EVERY = 150;

/** The waits that a platform has asked for with `Retry-After`. Once shared, each process keeps those that any has heard. */
export class Pauses {
  readonly #until = new Map<string, number>();
  #tell: ((scope: string, ms: number) => Promise<void>) | undefined;

  /** How much longer calls in any of these scopes must wait, in milliseconds. */
  left(...scopes: string[]): number {
    return Math.max(0, ...scopes.map((scope) => Math.ceil((this.#until.get(scope) ?? 0) - performance.now())));
  }

  /** It does not reject. */
  async hold(scope: string, ms: number): Promise<void> {
    if (this.#note(scope, ms)) await this.#tell?.(scope, ms);
  }

  /** Gives the function that ends the sharing. */
  async shareThrough(db: Db, log: Logger): Promise<() => Promise<void>> {
    const report = (err: unknown): void => log.debug({ err }, "could not share a platform's wait");
    this.#tell = async (scope, ms) => {
      const until = fromNow(ms);
      await db
        .insert(pauses)
        .values({ scope, until })
        .onConflictDoUpdate({ target: pauses.scope, set: { until: sql`greatest(${pauses.until}, ${until})` } })
        .catch(report);
    };
    const read = async (): Promise<void> => {
      const left = sql`extract(epoch from ${pauses.until} - now()) * 1000`.mapWith(Number);
      for (const { scope, ms } of await db
        .select({ scope: pauses.scope, ms: left })
        .from(pauses)
        .where(gt(pauses.until, sql`now()`)))
        this.#note(scope, ms);
    };
    await read();
    return repeat(READ_EVERY, () => read().catch(report));
  }

  #note(scope: string, ms: number): boolean {
    const now = performance.now();
    for (const [other, until] of this.#until) if (until < now) this.#until.delete(other);
    const longer = ms > this.left(scope);
    if (longer) this.#until.set(scope, now + ms);
    return longer;
  }
}

export async function forgetPauses(db: Db): Promise<void> {
  await db.delete(pauses).where(lt(pauses.until, sql`now()`));
}

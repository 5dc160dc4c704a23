import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { eq, inArray, lt, sql } from "drizzle-orm";
import { type Db, fromNow } from "../db/database.js";
import type { Logger } from "../lib/log.js";
import { backoff, repeat, SECOND } from "../lib/time.js";
import { leases } from "./tables.js";

export const LEASE_TIME = 5 * SECOND;

/** The sole right, among all processes, to work on one thing. */
export interface Lease {
  readonly token: string;
  /** Aborts when the lease is lost or the process is stopping. */
  readonly signal: AbortSignal;
}

/** The work is now somebody else's, or will be. That is no failure of the work. */
export class LeaseLostError extends Error {
  override readonly name = "LeaseLostError";
}

/** Throws unless every lease is still held, and keeps it from being taken over until the transaction ends. */
export async function fence(tx: Db, held: readonly Lease[]): Promise<void> {
  if (held.length === 0) return;
  const tokens = held.map((lease) => lease.token);
  const live = await tx
    .select({ name: leases.name })
    .from(leases)
    .where(inArray(leases.token, tokens))
    .for("key share");
  if (live.length < tokens.length) throw new LeaseLostError("the lease was taken over");
}

/** Only for a process that has just got the database to itself, so that every holder must be dead. */
export async function clearLeases(db: Db): Promise<void> {
  await db.delete(leases);
}

export class Leases {
  readonly #db: Db;
  readonly #log: Logger;
  readonly #time: number;
  readonly #held = new Map<string, { token: string; controller: AbortController; granted: boolean }>();
  readonly #stopRenewing: () => Promise<void>;
  #closed = false;

  constructor(db: Db, log: Logger, time = LEASE_TIME) {
    this.#db = db;
    this.#log = log;
    this.#time = time;
    this.#stopRenewing = repeat(time / 4, () =>
      this.#renew().catch((err) => log.warn({ err }, "could not renew leases")),
    );
  }

  /** Runs `work` under the lease, or gives `undefined` at once if somebody holds it. */
  async attempt<T>(name: string, work: (lease: Lease) => Promise<T>): Promise<{ value: T } | undefined> {
    if (this.#closed) throw new LeaseLostError("the process is stopping");
    if (this.#held.has(name)) return undefined;
    const entry = { token: randomUUID(), controller: new AbortController(), granted: false };
    this.#held.set(name, entry);
    try {
      entry.granted = await this.#take(name, entry.token);
      return entry.granted ? { value: await work({ token: entry.token, signal: entry.controller.signal }) } : undefined;
    } finally {
      if (entry.granted) {
        entry.granted = false;
        await this.#release(entry.token);
      }
      this.#held.delete(name);
    }
  }

  /** Runs `work` under the lease as soon as it is free. */
  async waitFor<T>(name: string, signal: AbortSignal, work: (lease: Lease) => Promise<T>): Promise<T> {
    for (let tries = 1; ; tries++) {
      signal.throwIfAborted();
      const result = await this.attempt(name, work);
      if (result) return result.value;
      await sleep(backoff(tries, 10, 250));
    }
  }

  /** Tells every holder to stop, so that its work can pass to another process. */
  async close(): Promise<void> {
    this.#closed = true;
    for (const { controller } of this.#held.values()) controller.abort(new LeaseLostError("the process is stopping"));
    await this.#stopRenewing();
  }

  async #take(name: string, token: string): Promise<boolean> {
    const set = { token, expiresAt: fromNow(this.#time) };
    const taken = await this.#db
      .insert(leases)
      .values({ name, ...set })
      .onConflictDoUpdate({ target: leases.name, set, setWhere: lt(leases.expiresAt, sql`now()`) })
      .returning({ name: leases.name });
    return taken.length > 0;
  }

  async #release(token: string): Promise<void> {
    try {
      await this.#db.delete(leases).where(eq(leases.token, token));
    } catch (err) {
      this.#log.warn({ err }, "could not release a lease, which will run out by itself");
    }
  }

  async #renew(): Promise<void> {
    const entries = [...this.#held.values()].filter((entry) => entry.granted);
    if (entries.length === 0) return;
    const tokens = entries.map((entry) => entry.token);
    const renewed = await this.#db
      .update(leases)
      .set({ expiresAt: fromNow(this.#time) })
      .where(inArray(leases.token, tokens))
      .returning({ token: leases.token });
    const kept = new Set(renewed.map((row) => row.token));
    for (const { token, controller } of entries) {
      if (!kept.has(token)) controller.abort(new LeaseLostError("the lease was taken over"));
    }
  }
}

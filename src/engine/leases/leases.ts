// Leases, by which only one process at a time works on a thing.
import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { eq, type SQL, sql } from "drizzle-orm";
import { z } from "zod";
import { type Db, fromNow, rowsOf, together } from "#base/db/database.js";
import { codeOf } from "#base/lib/errors.js";
import type { Logger } from "#base/lib/log.js";
import { backoff, repeat, SECOND } from "#base/lib/time.js";
import { leases } from "./tables.js";

export const LEASE_TIME = 5 * SECOND;

/** The sole right, among all processes, to work on one thing. */
export interface Lease {
  readonly token: string;
  /** Aborts when the lease is lost or the process is stopping. */
  readonly signal: AbortSignal;
  /** For just before a call to the outside, which no fence can undo. It throws if the lease may have run out, as after a freeze. */
  assertFresh(): void;
  /** Ends the lease in the same statement as `writes` and `main`, and gives the rows of `main`. */
  letGo<Row>(writes: readonly SQL[], main: SQL, row: z.ZodType<Row>): Promise<Row[]>;
}

/** The work is now somebody else's, or will be. That is no failure of the work. */
export class LeaseLostError extends Error {
  override readonly name = "LeaseLostError";
}

/** A condition that fails its statement unless every lease is still held, and keeps them from being taken over until it commits. */
export function fence(held: readonly Lease[]): SQL {
  return sql`hold_leases(${`{${held.map((lease) => lease.token).join()}}`}::text::uuid[])`;
}

/** Awaits a statement that has a `fence` in it. */
export async function fenced<T>(statement: PromiseLike<T>): Promise<T> {
  try {
    return await statement;
  } catch (error) {
    throw codeOf(error) === "CS001" ? new LeaseLostError("the lease was taken over") : error;
  }
}

interface Entry {
  token: string;
  controller: AbortController;
  granted: boolean;
  /** By `performance.now()`, from before the lease was last taken or renewed. */
  freshUntil: number;
  wanted: boolean;
}

/** Only for a process that has just got the database to itself, so that every holder must be dead. */
export async function clearLeases(db: Db): Promise<void> {
  await db.delete(leases);
}

export class Leases {
  readonly #db: Db;
  readonly #log: Logger;
  readonly #time: number;
  readonly #held = new Map<string, Entry>();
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

  /**
   * Runs `work` under the lease, or gives `undefined` at once if somebody holds it. `wanted` tells the holder that
   * this process turned another attempt away meanwhile.
   */
  async attempt<T>(
    name: string,
    work: (lease: Lease) => Promise<T>,
  ): Promise<{ value: T; wanted: boolean } | undefined> {
    if (this.#closed) throw new LeaseLostError("the process is stopping");
    const holder = this.#held.get(name);
    if (holder) {
      holder.wanted = true;
      return undefined;
    }
    const entry: Entry = {
      token: randomUUID(),
      controller: new AbortController(),
      granted: false,
      freshUntil: performance.now() + this.#time,
      wanted: false,
    };
    this.#held.set(name, entry);
    let value: T;
    try {
      entry.granted = await this.#take(name, entry.token);
      if (!entry.granted) return undefined;
      value = await work(this.#leaseOf(entry));
    } finally {
      if (entry.granted) {
        entry.granted = false;
        await this.#release(entry.token);
      }
      this.#held.delete(name);
    }
    return { value, wanted: entry.wanted };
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

  #leaseOf(entry: Entry): Lease {
    const { token, controller } = entry;
    return {
      token,
      signal: controller.signal,
      assertFresh() {
        controller.signal.throwIfAborted();
        if (performance.now() > entry.freshUntil) throw new LeaseLostError("the lease was not renewed in time");
      },
      letGo: async (writes, main, row) => {
        const rows = await rowsOf(
          this.#db,
          together([...writes, sql`delete from leases where token = ${token}`], main),
          row,
        );
        entry.granted = false;
        return rows;
      },
    };
  }

  async #take(name: string, token: string): Promise<boolean> {
    const taking = sql`
      insert into leases (name, token, expires_at) values (${name}, ${token}, ${fromNow(this.#time)})
      on conflict (name) do update set token = excluded.token, expires_at = excluded.expires_at
      where leases.expires_at < now() returning name`;
    return (await rowsOf(this.#db, taking, z.unknown())).length > 0;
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
    const tokens = `{${entries.map((entry) => entry.token).join()}}`;
    const freshUntil = performance.now() + this.#time;
    const renewed = await this.#db
      .update(leases)
      .set({ expiresAt: fromNow(this.#time) })
      .where(sql`${leases.token} = any(${tokens}::text::uuid[])`)
      .returning({ token: leases.token });
    const kept = new Set(renewed.map((row) => row.token));
    for (const entry of entries) {
      if (kept.has(entry.token)) entry.freshUntil = freshUntil;
      else entry.controller.abort(new LeaseLostError("the lease was taken over"));
    }
  }
}

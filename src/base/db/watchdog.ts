// Finds connections that have gone silent, as after a failover or behind a proxy. A fixed time-out would have to be either
// too short for a migration or too long for a lease, so the server is asked whether it is still at work on the statement.
import { setTimeout as sleep } from "node:timers/promises";
import type pg from "pg";
import type { Logger } from "../lib/log.js";
import { MINUTE, SECOND } from "../lib/time.js";
import { workingBackends } from "./activity.js";
import { isReadOnly } from "./connection-lost.js";
import type { WatchedClient } from "./watched-client.js";

const TICK = SECOND / 4;
/** Short enough to save a lease whose renewal went into a silent connection. */
const QUIET_BEFORE_ASKING = 1.5 * SECOND;
/** For an answer that was on its way while the server was asked. */
const LAST_CALL = SECOND / 2;
/** While the server is there, and cannot say what it is doing. */
const LONGEST_DOUBT = MINUTE;
/** The server does not see a large statement until it has all of it. This allows for 100 kB a second. */
const BYTES_PER_MS = 100;
const PING_EVERY = 5 * SECOND;

/** Times are counted in ticks, so that a process that was frozen or busy does not blame its connections. */
interface Watch {
  heard: number;
  quietFor: number;
  askAt: number;
  age: number;
}

export class Watchdog {
  readonly #config: pg.ClientConfig;
  readonly #log: Logger;
  readonly #staying: boolean;
  readonly #watched = new Map<WatchedClient, Watch>();
  readonly #timer = setInterval(() => this.#tick(), TICK).unref();
  #asking = false;

  /** A process that is `staying` also tries the connections that it is not using, since one that only listens never waits. */
  constructor(config: pg.ClientConfig, log: Logger, staying: boolean) {
    this.#config = config;
    this.#log = log;
    this.#staying = staying;
  }

  watch(client: WatchedClient): void {
    this.#watched.set(client, { heard: client.bytesHeard, quietFor: 0, askAt: QUIET_BEFORE_ASKING, age: 0 });
    client.connection.once("end", () => this.#watched.delete(client));
    client.connection.on("errorMessage", (error) => isReadOnly(error) && this.#leaveServer());
  }

  /** Ends every connection that is left, so that nothing waits on one. */
  close(): void {
    clearInterval(this.#timer);
    for (const client of this.#watched.keys()) client.cut("the database was closed");
  }

  #tick(): void {
    for (const [client, watch] of this.#watched) {
      watch.age += TICK;
      if (client.waiting && client.bytesHeard === watch.heard) watch.quietFor += TICK;
      else Object.assign(watch, { heard: client.bytesHeard, quietFor: 0, askAt: QUIET_BEFORE_ASKING });
      if (!client.atRest) continue;
      if (client.suspect) client.cut("the connection was replaced");
      else if (this.#staying && watch.age % PING_EVERY === 0) void this.#ping(client);
    }
    if (this.#asking) return;
    const overdue = [...this.#watched].filter(
      ([client, { quietFor, askAt }]) => quietFor >= askAt + client.bytesAsked / BYTES_PER_MS,
    );
    if (overdue.length === 0) return;
    this.#asking = true;
    void this.#judge(overdue).finally(() => {
      this.#asking = false;
    });
  }

  async #ping(client: WatchedClient): Promise<void> {
    const answer = await client.query("show transaction_read_only").catch(() => undefined);
    if (answer?.rows[0]?.transaction_read_only === "on") this.#leaveServer();
  }

  async #judge(overdue: [WatchedClient, Watch][]): Promise<void> {
    const before = new Map([...this.#watched.keys()].map((client) => [client, client.bytesHeard]));
    const hasHeard = (client: WatchedClient): boolean => client.bytesHeard !== before.get(client);
    const working = await workingBackends(this.#config);
    await sleep(LAST_CALL);
    const serverIsThere = working === "refused" || [...before.keys()].some(hasHeard);
    const silent: WatchedClient[] = [];
    for (const [client, watch] of overdue) {
      if (hasHeard(client) || !this.#watched.has(client)) continue;
      const excused =
        working instanceof Set ? working.has(client.backend ?? "") : serverIsThere && watch.quietFor < LONGEST_DOUBT;
      if (excused) watch.askAt = watch.quietFor + Math.min(watch.quietFor, 5 * SECOND);
      else silent.push(client);
    }
    if (silent.length === 0) return;
    this.#log.warn({ silent: silent.length }, "a database connection went silent, so all of them are being replaced");
    for (const client of silent) client.cut("the database did not answer");
    this.#replace([...this.#watched.keys()]);
  }

  /** After a failover, DATABASE_URL leads to the new primary, and the old connections stay where they were. */
  #leaveServer(): void {
    // The newest are spared, or a server that stays read-only would be connected to without pause.
    this.#replace([...this.#watched].filter(([, { age }]) => age >= SECOND).map(([client]) => client));
  }

  #replace(clients: readonly WatchedClient[]): void {
    for (const client of clients) {
      client.suspect = true;
      if (client.atRest) client.cut("the connection was replaced");
    }
  }
}

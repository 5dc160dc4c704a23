import { drizzle } from "drizzle-orm/node-postgres";
import pg from "pg";
import type { Logger } from "../lib/log.js";
import { SECOND } from "../lib/time.js";
import { BACKEND } from "./activity.js";
import { ConnectionLostError, isConnectionLost } from "./connection-lost.js";
import type { Db } from "./database.js";
import type { Watchdog } from "./watchdog.js";
import { WatchedClient } from "./watched-client.js";

const EVERY_SESSION = [
  // A process frozen inside a transaction would otherwise hold its locks against every other.
  "idle_in_transaction_session_timeout = '10s'",
  // The server's end of a connection that went silent would otherwise take up a place for two hours.
  "tcp_keepalives_idle = 30",
];

type Connected = Parameters<pg.Pool["connect"]>[0];

/** Whatever keeps a connection from being had, from a name that does not resolve to a full server, is no fault of the work. */
class Pool extends pg.Pool {
  override connect(): Promise<pg.PoolClient>;
  override connect(callback: Connected): void;
  override connect(callback?: Connected): Promise<pg.PoolClient> | undefined {
    const lost = (cause: unknown): Error => new ConnectionLostError("no connection to the database", { cause });
    if (!callback) return super.connect().catch((error: unknown) => Promise.reject(lost(error)));
    super.connect((error, client, done) => callback(error && lost(error), client, done));
    return undefined;
  }
}

export function createPool(config: pg.ClientConfig, watchdog: Watchdog, log: Logger, settings: string[]): pg.Pool {
  const setUp = [...EVERY_SESSION, ...settings].map((setting) => `set ${setting}`).join("; ");
  const pool = new Pool({
    ...config,
    // A new connection has to prepare its statements again.
    idleTimeoutMillis: 300 * SECOND,
    Client: WatchedClient,
    async onConnect(client) {
      if (!(client instanceof WatchedClient)) throw new Error("The pool made a client of another class");
      // A connection that is cut between two queries of a transaction emits this, which would otherwise end the process.
      client.on("error", (err) => log.debug({ err }, "a database connection was lost"));
      watchdog.watch(client);
      const naming = `select ${BACKEND} as backend from pg_stat_activity where pid = pg_backend_pid()`;
      // Several statements give a list of results, which the driver's types do not say.
      client.backend = [await client.query<{ backend: string }>(`${setUp}; ${naming}`)].flat().at(-1)?.rows[0]?.backend;
    },
  });
  pool.on("error", (err) => {
    if (!(err instanceof ConnectionLostError)) log.warn({ err }, "an idle database connection was lost");
  });
  return pool;
}

/** Drizzle's own transaction never gives its connection back if `begin` fails, so ten lost connections would empty the pool for good. */
export function drizzleOn(pool: pg.Pool): Db {
  const db: Db = drizzle(pool, { casing: "snake_case" });
  const onClient = new WeakMap<pg.PoolClient, Db>();
  db.transaction = async (work, config) => {
    const client = await pool.connect();
    const own = onClient.get(client) ?? drizzle(client, { casing: "snake_case" });
    onClient.set(client, own);
    let lost = false;
    try {
      return await own.transaction(work, config);
    } catch (error) {
      lost = isConnectionLost(error);
      throw error;
    } finally {
      client.release(lost);
    }
  };
  return db;
}

import { drizzle } from "drizzle-orm/node-postgres";
import { migrate as applyMigrations } from "drizzle-orm/node-postgres/migrator";
import pg from "pg";
import { rootCause, UserError } from "../lib/errors.js";
import type { Logger } from "../lib/log.js";
import { SECOND } from "../lib/time.js";
import type { Database } from "./database.js";
import type { Purpose } from "./embedded.js";
import { migrate } from "./migrate.js";
import { PreparingClient } from "./prepared-client.js";

const SESSION = [
  // A process frozen inside a transaction would otherwise hold its locks against every other.
  "idle_in_transaction_session_timeout = '10s'",
  // A prepared statement keeps its plan, and a scan that suited a small table would stay in use as the table grew.
  "enable_seqscan = off",
  "jit = off",
];

function createPool(connectionString: string, log: Logger, setUp: string): pg.Pool {
  const pool = new pg.Pool({
    connectionString,
    application_name: "countersign",
    connectionTimeoutMillis: 10 * SECOND,
    keepAlive: true,
    keepAliveInitialDelayMillis: 10 * SECOND,
    // A new connection has to prepare its statements again.
    idleTimeoutMillis: 300 * SECOND,
    Client: PreparingClient,
    onConnect: (client) => client.query(setUp),
  });
  pool.on("error", (err) => log.warn({ err }, "an idle database connection was lost"));
  // A connection that is cut between two queries of a transaction emits this, which would otherwise end the process.
  pool.on("connect", (client) => client.on("error", (err) => log.debug({ err }, "a database connection was lost")));
  return pool;
}

/** Connects, and migrates under a lock. */
async function prepare(pool: pg.Pool, purpose: Purpose): Promise<void> {
  const client = await pool.connect().catch((error: unknown) => {
    throw new UserError(
      `Cannot connect to PostgreSQL: ${rootCause(error).message}. Check DATABASE_URL and the server.`,
    );
  });
  try {
    if (purpose === "inspect") return;
    await client.query("select pg_advisory_lock(hashtext('countersign migrations'))");
    const db = drizzle(client, { casing: "snake_case" });
    await migrate(db, (config) => applyMigrations(db, config));
  } finally {
    // Ending the connection lets go of the lock, whatever state a failure left it in.
    client.release(true);
  }
}

export async function openPostgres(url: string, log: Logger, purpose: Purpose): Promise<Database> {
  const pool = createPool(url, log, SESSION.map((setting) => `set ${setting}`).join("; "));
  const pools = [pool];
  const close = async (): Promise<void> => void (await Promise.all(pools.map((each) => each.end())));
  try {
    await prepare(pool, purpose);
  } catch (error) {
    await close();
    throw error;
  }
  return {
    db: drizzle(pool, { casing: "snake_case" }),
    exclusive: false,
    async queuePool() {
      const { runMigrations } = await import("bullmq");
      const queuePool = createPool(url, log, "set search_path = bullmq");
      pools.push(queuePool);
      const client = await queuePool.connect();
      await runMigrations(client).finally(() => client.release());
      return queuePool;
    },
    close,
  };
}

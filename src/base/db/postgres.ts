import { drizzle } from "drizzle-orm/node-postgres";
import { migrate as applyMigrations } from "drizzle-orm/node-postgres/migrator";
import type pg from "pg";
import { rootCause, UserError } from "../lib/errors.js";
import type { Logger } from "../lib/log.js";
import { SECOND, withTimeout } from "../lib/time.js";
import type { Database } from "./database.js";
import { hasTables, migrate, migrationsDue } from "./migrate.js";
import { createPool, drizzleOn } from "./pool.js";
import { sharesSessions, TRANSACTION_POOLER } from "./pooler.js";
import { onlyReads, type Purpose } from "./purpose.js";
import { NoDatabaseError, ReadOnlyError, UnreachableError } from "./refusals.js";
import { Watchdog } from "./watchdog.js";

// A prepared statement keeps its plan, and a scan that suited a small table would stay in use as the table grew.
const PLANNING = ["enable_seqscan = off", "jit = off"];

function cannotConnect(error: unknown): never {
  throw new UnreachableError(
    `Cannot connect to PostgreSQL: ${rootCause(error).message}. Check DATABASE_URL and the server.`,
  );
}

/** Connects, and for a purpose that writes, migrates under a lock. */
async function prepare(pool: pg.Pool, purpose: Purpose): Promise<void> {
  const client = await pool.connect().catch(cannotConnect);
  try {
    const db = drizzle(client, { casing: "snake_case" });
    if (purpose === "inspect") return;
    if (onlyReads(purpose)) {
      if (await hasTables(db)) return void (await migrationsDue(db));
      throw new NoDatabaseError(
        'The database at DATABASE_URL holds nothing of Countersign\'s. Check DATABASE_URL, or run "countersign start" first.',
      );
    }
    if ((await client.query("show transaction_read_only")).rows[0]?.transaction_read_only === "on")
      throw new ReadOnlyError(
        "The database at DATABASE_URL is read-only. Name the primary server, or turn default_transaction_read_only off.",
      );
    await client.query("select pg_advisory_lock(hashtext('countersign migrations'))");
    await migrate(db, (config) => applyMigrations(db, config));
  } finally {
    // Ending the connection lets go of the lock, whatever state a failure left it in.
    client.release(true);
  }
}

export async function openPostgres(url: string, log: Logger, purpose: Purpose): Promise<Database> {
  const config: pg.ClientConfig = {
    connectionString: url,
    application_name: "countersign",
    connectionTimeoutMillis: 10 * SECOND,
    keepAlive: true,
    keepAliveInitialDelayMillis: 10 * SECOND,
  };
  if (await sharesSessions(config).catch(cannotConnect)) throw new UserError(TRANSACTION_POOLER);
  const watchdog = new Watchdog(config, log, purpose === "run");
  const pool = createPool(config, watchdog, log, PLANNING);
  const pools = [pool];
  async function close(): Promise<void> {
    const ending = Promise.all(pools.splice(0).map((each) => each.end()));
    await withTimeout(2 * SECOND, () => ending).catch(() =>
      log.warn("the database was closed with statements under way"),
    );
    watchdog.close();
  }
  try {
    await prepare(pool, purpose);
  } catch (error) {
    await close();
    throw error;
  }
  return {
    db: drizzleOn(pool),
    exclusive: false,
    async queuePool() {
      const { runMigrations } = await import("bullmq");
      const queuePool = createPool(config, watchdog, log, ["search_path = bullmq"]);
      pools.push(queuePool);
      const client = await queuePool.connect();
      await runMigrations(client).finally(() => client.release());
      return queuePool;
    },
    close,
  };
}

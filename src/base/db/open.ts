import type { Env } from "../config/env.js";
import type { Logger } from "../lib/log.js";
import type { Database } from "./database.js";
import type { Purpose } from "./purpose.js";

/** PostgreSQL where `DATABASE_URL` is set, and otherwise the embedded database. */
export async function openDatabase(env: Env, purpose: Purpose, log: Logger, onCreate?: () => void): Promise<Database> {
  if (env.DATABASE_URL) return (await import("./postgres.js")).openPostgres(env.DATABASE_URL, log, purpose);
  return (await import("./embedded.js")).openEmbedded(env.COUNTERSIGN_DATA_DIR, { purpose, onCreate });
}

import { fileURLToPath } from "node:url";
import { sql } from "drizzle-orm";
import { type MigrationConfig, readMigrationFiles } from "drizzle-orm/migrator";
import { codeOf, UserError } from "../lib/errors.js";
import type { Db } from "./database.js";

const MIGRATIONS: MigrationConfig = { migrationsFolder: fileURLToPath(new URL("./migrations", import.meta.url)) };
const UNDEFINED_TABLE = "42P01";

async function newestApplied(db: Db): Promise<number> {
  try {
    const [row] = await db
      .select({ newest: sql`max(created_at)`.mapWith(Number) })
      .from(sql`drizzle.__drizzle_migrations`);
    return row?.newest ?? 0;
  } catch (error) {
    if (codeOf(error) === UNDEFINED_TABLE) return 0;
    throw error;
  }
}

export const hasTables = async (db: Db): Promise<boolean> => (await newestApplied(db)) > 0;

/** How many of this version's migrations a database lacks. It throws if the database has one from a later version. */
export async function migrationsDue(db: Db): Promise<number> {
  const known = readMigrationFiles(MIGRATIONS).map((migration) => migration.folderMillis);
  const applied = await newestApplied(db);
  if (applied > Math.max(...known)) {
    throw new UserError("This database was written by a newer Countersign, and was left untouched. Upgrade to use it.");
  }
  return known.filter((time) => time > applied).length;
}

/** Brings the schema up to date with the driver's `apply`. The caller holds the lock. */
export async function migrate(db: Db, apply: (config: MigrationConfig) => Promise<void>): Promise<void> {
  if ((await migrationsDue(db)) > 0) await apply(MIGRATIONS);
}

// The database and Redis.
import { accessSync, constants, existsSync } from "node:fs";
import { dirname } from "node:path";
import { sql } from "drizzle-orm";
import { Redis } from "ioredis";
import type { Env } from "#base/config/env.js";
import { awaitsMove, holdsDatabase, NOT_MOVED } from "#base/db/data-directory.js";
import { only } from "#base/db/database.js";
import { migrationsDue } from "#base/db/migrate.js";
import { openDatabase } from "#base/db/open.js";
import type { Logger } from "#base/lib/log.js";
import { plural } from "#base/lib/text.js";
import { SECOND } from "#base/lib/time.js";
import { type Finding, fail, note, ok } from "#ports/checks/finding.js";

const OLDEST_POSTGRES = 14;

const nearestThatExists = (path: string): string => (existsSync(path) ? path : nearestThatExists(dirname(path)));

export async function* checkDatabase(env: Env, log: Logger): AsyncGenerator<Finding> {
  const directory = env.COUNTERSIGN_DATA_DIR;
  if (!env.DATABASE_URL && !holdsDatabase(directory)) {
    accessSync(`${nearestThatExists(directory)}/`, constants.W_OK);
    return yield ok(`An embedded database will be made in ${directory} at the first start.`);
  }
  const { db, close } = await openDatabase(env, "inspect", log);
  try {
    const facts = {
      version: sql`current_setting('server_version_num')::integer / 10000`.mapWith(Number),
      mayCreate: sql<boolean>`has_database_privilege(current_database(), 'create') and has_schema_privilege('public', 'create')`,
      encoding: sql<string>`current_setting('server_encoding')`,
      mayWrite: sql<boolean>`current_setting('transaction_read_only') = 'off' and not exists (
        select from pg_class join pg_namespace on pg_namespace.oid = relnamespace
        where relkind = 'r' and nspname in ('public', 'drizzle') and not has_table_privilege(pg_class.oid, 'insert'))`,
    };
    const { version, mayCreate, encoding, mayWrite } = only(await db.select(facts).from(sql`(select) as one`));
    if (!env.DATABASE_URL) yield ok(`Embedded, in ${directory}. It survives a crash, but not a power cut.`);
    else if (version >= OLDEST_POSTGRES) yield ok(`PostgreSQL ${version}.`);
    else yield fail(`PostgreSQL ${version} is too old. Use ${OLDEST_POSTGRES} or later.`);
    if (env.DATABASE_URL) {
      if (encoding !== "UTF8")
        yield fail(`Its encoding is ${encoding}. Make a database with: createdb -E UTF8 -T template0`);
      if (awaitsMove(directory)) yield note(NOT_MOVED);
      if (!mayWrite)
        return yield fail(
          "It cannot be written to. In DATABASE_URL, name the primary server and the owner of the tables.",
        );
    }
    const due = await migrationsDue(db);
    if (due === 0) yield ok("Its migrations are up to date.");
    else if (mayCreate) yield ok(`${plural(due, "migration")} will be applied at the next start.`);
    else yield fail("The user in DATABASE_URL may not create tables. Make it the owner of the database.");
  } finally {
    await close();
  }
}

export async function* checkRedis(url: string): AsyncGenerator<Finding> {
  const redis = new Redis(url, { lazyConnect: true, retryStrategy: null, commandTimeout: 10 * SECOND });
  // What `connect` rejects with says only that the connection is closed.
  let cause: unknown;
  redis.on("error", (error) => {
    cause ??= error;
  });
  try {
    await redis.connect().catch((error: unknown) => Promise.reject(cause ?? error));
    // Hosted servers often refuse CONFIG, and answer INFO.
    const info = await redis.info();
    const field = (name: string): string | undefined => new RegExp(`^${name}:(\\S+)`, "m").exec(info)?.[1];
    const [version, policy] = [field("redis_version"), field("maxmemory_policy")];
    yield Number.parseFloat(version ?? "") < 5
      ? fail(`Redis ${version} is too old. Use 6.2 or later.`)
      : ok(`Redis ${version}.`);
    if (policy === "noeviction") yield ok("It evicts no keys.");
    else if (policy) yield fail(`Its policy ${policy} can evict queued jobs. Set maxmemory-policy to noeviction.`);
    else yield note("It does not tell its eviction policy. Make sure that maxmemory-policy is noeviction.");
  } finally {
    redis.disconnect();
  }
}

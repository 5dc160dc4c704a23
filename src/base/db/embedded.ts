import { existsSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { PGlite } from "@electric-sql/pglite";
import { drizzle } from "drizzle-orm/pglite";
import { migrate as applyMigrations } from "drizzle-orm/pglite/migrator";
import { rootCause, UserError } from "../lib/errors.js";
import { MINUTE, withTimeout } from "../lib/time.js";
import { filesIn, hasMoved, holdsDatabase, movedMarkIn, unfinishedMarkIn } from "./data-directory.js";
import type { Database } from "./database.js";
import { type Lock, lockDirectory } from "./directory-lock.js";
import { givingWay } from "./giving-way.js";
import { serveGuests, visit } from "./guest.js";
import { migrate } from "./migrate.js";
import { poolOn } from "./pglite-pool.js";
import { onlyReads, type Purpose } from "./purpose.js";
import { NoDatabaseError } from "./refusals.js";

interface Options {
  purpose: Purpose;
  /** Called before the few seconds that it takes to make a new database. */
  onCreate?(): void;
}

const noDatabaseIn = (directory: string): Error =>
  new NoDatabaseError(
    `There is no database in ${directory}. Run this in the bot's folder, or set COUNTERSIGN_DATA_DIR or DATABASE_URL.`,
  );

async function start(directory: string, { purpose, onCreate }: Options): Promise<PGlite> {
  const [files, unfinished] = [filesIn(directory), unfinishedMarkIn(directory)];
  if (!holdsDatabase(directory)) {
    if (onlyReads(purpose)) throw noDatabaseIn(directory);
    onCreate?.();
    writeFileSync(unfinished, "");
    rmSync(files, { recursive: true, force: true });
  }
  const pglite = await PGlite.create(files).catch((error: unknown) => {
    const cause = rootCause(error).message;
    throw new UserError(`Cannot open the database in ${directory}: ${cause}. Restore that folder from a backup.`);
  });
  try {
    rmSync(unfinished, { force: true });
    await pglite.exec("set search_path = public, bullmq; set time zone 'UTC'");
    const db = drizzle(pglite, { casing: "snake_case" });
    if (purpose !== "inspect") await migrate(db, (config) => applyMigrations(db, config));
    return pglite;
  } catch (error) {
    await pglite.close();
    throw error;
  }
}

async function own(directory: string, lock: Lock & { held: true }, options: Options): Promise<Database> {
  const opened = start(directory, options).then(async (pglite) => {
    if (options.purpose !== "run") return pglite;
    // BullMQ's migration is a transaction of separate queries, so it must end before any guest or worker gets a turn.
    const { runMigrations } = await import("bullmq");
    await runMigrations(poolOn(pglite));
    return pglite;
  });
  serveGuests(lock.server, opened, options.purpose === "run");
  const pglite = await opened.catch((error: unknown) => {
    lock.release();
    throw error;
  });
  return {
    db: drizzle(pglite, { casing: "snake_case" }),
    background: drizzle({ client: givingWay(pglite), casing: "snake_case" }),
    exclusive: true,
    queuePool: async () => poolOn(pglite),
    close: () => pglite.close().finally(lock.release),
  };
}

async function lock(directory: string): Promise<Lock> {
  try {
    mkdirSync(directory, { recursive: true, mode: 0o700 });
    return await lockDirectory(directory);
  } catch (error) {
    const cause = rootCause(error).message;
    throw new UserError(
      `Cannot use ${directory}: ${cause}. Set COUNTERSIGN_DATA_DIR to a local folder that you can write to.`,
    );
  }
}

/** PGlite in `directory`. While a bot has it open, a command that reads or mends goes through that bot, and anything else is refused. */
export async function openEmbedded(directory: string, options: Options): Promise<Database> {
  if (hasMoved(directory) && options.purpose !== "read")
    throw new UserError(
      `The database in ${directory} has been moved to PostgreSQL. Set DATABASE_URL, or to go back to it, delete ${movedMarkIn(directory)}.`,
    );
  // Taking the lock would make the directory. One that is unfinished may have an owner, who is worth waiting for.
  if (onlyReads(options.purpose) && !holdsDatabase(directory) && !existsSync(unfinishedMarkIn(directory)))
    throw noDatabaseIn(directory);
  const writes = options.purpose === "mend" || options.purpose === "search";
  const inUse = (by: string): UserError =>
    new UserError(
      `The embedded database in ${directory} is in use by ${by}, and only one process can write to it. ` +
        "Stop that one first, choose another COUNTERSIGN_DATA_DIR, or set DATABASE_URL to share a PostgreSQL server.",
    );
  for (const patience = Date.now() + MINUTE; Date.now() < patience; await sleep(200)) {
    const found = await lock(directory);
    if (found.held) return own(directory, found, options);
    const owner = await withTimeout(patience - Date.now(), () => visit(found.owner, writes)).catch(() => undefined);
    if (owner?.staying && options.purpose !== "run" && options.purpose !== "write") {
      const refuse = (): Promise<never> => Promise.reject(inUse(`process ${owner.pid}`));
      return { db: owner.db, exclusive: false, queuePool: refuse, close: async () => void found.owner.destroy() };
    }
    found.owner.destroy();
    if (owner?.staying) throw inUse(`a running bot or chat (process ${owner.pid})`);
  }
  throw inUse("another process, which has not let go for a minute");
}

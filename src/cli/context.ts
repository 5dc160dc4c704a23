import { mcpSecrets } from "#base/config/backends.js";
import { secretsIn } from "#base/config/env.js";
import { loadSettings, type Settings } from "#base/config/settings.js";
import { holdsDatabase } from "#base/db/data-directory.js";
import type { Db } from "#base/db/database.js";
import { migrationsDue } from "#base/db/migrate.js";
import { openDatabase } from "#base/db/open.js";
import type { Purpose } from "#base/db/purpose.js";
import { NoDatabaseError } from "#base/db/refusals.js";
import { rootCause, UserError } from "#base/lib/errors.js";
import { createLogger, type Logger } from "#base/lib/log.js";
import { printable } from "#base/lib/text.js";
import { ACTION_NAMES } from "#tools/actions/names.js";

export interface Context {
  settings: Settings;
  log: Logger;
}

interface Options {
  /** Where `LOG_LEVEL` is not set. */
  logLevel?: string;
  missing?(given: ReadonlySet<string>): string[];
  usesBackends?: boolean;
}

export function warn(message: string): void {
  process.stderr.write(`${printable(message)}\n`);
}

export const secretsOf = ({ env, config, variables }: Settings): string[] => [
  ...secretsIn(env),
  ...mcpSecrets(config.mcp, variables),
];

export function loadContext({ logLevel = "info", ...needs }: Options = {}): Context {
  const settings = loadSettings({ cwd: process.cwd(), variables: process.env, actions: ACTION_NAMES, warn, ...needs });
  return { settings, log: createLogger(settings.env.LOG_LEVEL ?? logLevel, secretsOf(settings)) };
}

/** A database that an older version still runs on is read as far as it can be. This says why when it cannot. */
async function explain(db: Db, error: unknown): Promise<never> {
  if (rootCause(error) instanceof UserError || (await migrationsDue(db).catch(() => 0)) === 0) throw error;
  throw new UserError(
    `This command needs a newer database than this one, which was left untouched (${rootCause(error).message}). ` +
      'Run "countersign start" with this version to upgrade it, or use the version that the bot runs.',
  );
}

/** For a command that writes, but that would only mislead if it worked on a new, empty database. */
export function assertDatabase(context: Context): void {
  const { DATABASE_URL, COUNTERSIGN_DATA_DIR } = context.settings.env;
  if (!DATABASE_URL && !holdsDatabase(COUNTERSIGN_DATA_DIR))
    throw new UserError(
      `There is no database in ${COUNTERSIGN_DATA_DIR}. Run this in the bot's folder, or set DATABASE_URL.`,
    );
}

export async function withDatabase<T>(
  { settings, log }: Context,
  purpose: Purpose,
  work: (db: Db) => Promise<T>,
): Promise<T> {
  const { db, close } = await openDatabase(settings.env, purpose, log);
  return work(db)
    .catch((error: unknown) => explain(db, error))
    .finally(close);
}

/** For a command that has samples to show before there is any database. */
export function unlessNoDatabase(error: unknown): undefined {
  if (!(error instanceof NoDatabaseError)) throw error;
  warn(error.message);
}

/** Writes to standard output as fast as its reader takes it. Gives false once the reader has gone. */
export function print(text: string): Promise<boolean> {
  return new Promise((resolve) => process.stdout.write(text, (error) => resolve(!error)));
}

/** Aborts at the first SIGINT or SIGTERM. The handlers stay, since npm passes on a Ctrl-C that the terminal has sent too. */
export function interruption(): AbortController {
  const interrupt = new AbortController();
  for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => interrupt.abort());
  return interrupt;
}

import { ACTION_NAMES } from "../../tools/action-names.js";
import { mcpSecrets } from "../config/backends.js";
import { secretsIn } from "../config/env.js";
import { loadSettings, type Settings } from "../config/settings.js";
import type { Db } from "../db/database.js";
import type { Purpose } from "../db/embedded.js";
import { openDatabase } from "../db/open.js";
import { createLogger, type Logger } from "../lib/log.js";
import { printable } from "../lib/text.js";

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

export async function withDatabase<T>(
  { settings, log }: Context,
  purpose: Purpose,
  work: (db: Db) => Promise<T>,
): Promise<T> {
  const onCreate = (): void => {
    if (purpose === "read")
      warn(
        `There is no database in ${settings.env.COUNTERSIGN_DATA_DIR}, so an empty one is being made. If you meant another, set COUNTERSIGN_DATA_DIR or DATABASE_URL.`,
      );
  };
  const database = await openDatabase(settings.env, purpose, log, onCreate);
  return work(database.db).finally(database.close);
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

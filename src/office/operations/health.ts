import { isReadOnly } from "#base/db/connection-lost.js";
import { type Db, NOW } from "#base/db/database.js";
import type { Logger } from "#base/lib/log.js";
import { SECOND, withTimeout } from "#base/lib/time.js";
import { writeProbe } from "./tables.js";

/** As `/readyz` names them. */
export const READ_ONLY = "database (read-only)";
const AWAY = "database";

/** Gives what is wrong with the database, if anything is. It does not reject. */
export type Probe = () => Promise<string | undefined>;

/** It writes a row, because a standby, a full disk and a commit that waits for a lost replica all let a read through. */
export function probeOf(db: Db, log: Logger): Probe {
  // Callers share one write, so that neither a crowd of them nor a write that hangs can take up the pool.
  let writing: Promise<unknown> | undefined;
  let last: string | undefined;
  return async () => {
    writing ??= db
      .insert(writeProbe)
      .values({ at: NOW })
      .onConflictDoUpdate({ target: writeProbe.single, set: { at: NOW } })
      .finally(() => {
        writing = undefined;
      });
    try {
      await withTimeout(2 * SECOND, async () => writing);
      if (last) log.info("the database can be written to again");
      last = undefined;
    } catch (err) {
      const fault = isReadOnly(err) ? READ_ONLY : AWAY;
      if (fault !== last) log.error({ err }, "the database cannot be written to");
      last = fault;
    }
    return last;
  };
}

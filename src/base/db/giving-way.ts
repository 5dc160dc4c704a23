import { setImmediate as nextTurn } from "node:timers/promises";
import type { PGlite } from "@electric-sql/pglite";
import pLimit from "p-limit";

/**
 * PGlite runs in this thread, and goes from one waiting query to the next without returning to the event loop, so a
 * backlog of work would keep events from being accepted. Queries through this client wait in a line of their own and
 * give the loop a turn each: any other query has at most one of them ahead of it.
 */
export function givingWay(pglite: PGlite): PGlite {
  const line = pLimit(1);
  const inTurn = <T>(run: () => Promise<T>): Promise<T> => line(() => nextTurn().then(run));
  const client: Pick<PGlite, "query" | "transaction"> = {
    query: (text, values, options) => inTurn(() => pglite.query(text, values, options)),
    transaction: (work) => inTurn(() => pglite.transaction(work)),
  };
  // Drizzle asks for the whole class, and uses these two.
  return client as PGlite;
}

import { EventEmitter } from "node:events";
import type { PGlite } from "@electric-sql/pglite";
import type { PgPool, PgPoolClient, PgQueryResult } from "bullmq";

/**
 * PGlite in the shape of a `pg.Pool`, for BullMQ. Every "connection" is PGlite's only one, which is sound because
 * BullMQ sends each command as a single statement. Its migrations are the exception, and run before anything else.
 */
export function poolOn(pglite: PGlite): PgPool {
  async function query<Row>(text: string, params?: readonly unknown[]): Promise<PgQueryResult<Row>> {
    // Only `exec` takes several statements at once, as a migration has.
    const result = params ? await pglite.query(text, [...params]) : (await pglite.exec(text)).at(-1);
    // The caller names the shape of its own query's rows, as with `pg`.
    return { rows: (result?.rows ?? []) as Row[], rowCount: result?.affectedRows };
  }

  async function connect(): Promise<PgPoolClient> {
    const client = new EventEmitter();
    const release = pglite.onNotification((channel, payload) => client.emit("notification", { channel, payload }));
    return Object.assign(client, { query, release });
  }

  return Object.assign(new EventEmitter(), { query, connect, end: async () => {} });
}

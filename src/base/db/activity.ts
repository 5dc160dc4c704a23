// Asks the server, over a connection of its own, what it is doing for other connections.
import pg from "pg";
import { SECOND } from "../lib/time.js";

const PATIENCE = 2 * SECOND;

/** From `pg_stat_activity`. A process id alone could be another's after a failover. */
export const BACKEND = "pid || ' ' || extract(epoch from backend_start)";

/** With `track_activities` off, a backend's state is `disabled`, and only what it waits for tells. */
const WORKING = `select ${BACKEND} as backend from pg_stat_activity
  where state in ('active', 'disabled') and wait_event_type is distinct from 'Client'`;

/**
 * The backends that are at work on a statement. It is `refused` if something is there that will not say, such as a server
 * or pooler with no connection to spare.
 */
export async function workingBackends(config: pg.ClientConfig): Promise<Set<string> | "refused" | "unreachable"> {
  const client = new pg.Client({ ...config, connectionTimeoutMillis: PATIENCE, query_timeout: PATIENCE });
  let connected = false;
  try {
    await client.on("error", () => {}).connect();
    connected = true;
    return new Set((await client.query<{ backend: string }>(WORKING)).rows.map(({ backend }) => backend));
  } catch (error) {
    return connected || error instanceof pg.DatabaseError ? "refused" : "unreachable";
  } finally {
    void client.end();
  }
}

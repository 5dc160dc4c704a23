import pg from "pg";
import { SECOND } from "../lib/time.js";

const ROUNDS = 3;

export const TRANSACTION_POOLER =
  "DATABASE_URL leads to a connection pooler in transaction or statement mode, such as PgBouncer. Messages would be lost, " +
  "because the bot needs its session's settings, locks and prepared statements. " +
  "Use PostgreSQL's own address, or a pooler in session mode (pool_mode = session).";

/**
 * Whether a connection does not have one server process to itself. A pooler that hands out the process used last gives
 * two connections the same one, and a pooler that takes turns gives one connection two. It leaves nothing in any session.
 */
export async function sharesSessions(config: pg.ClientConfig): Promise<boolean> {
  const open = (): pg.Client => new pg.Client({ ...config, query_timeout: 5 * SECOND }).on("error", () => {});
  const [one, other] = [open(), open()];
  const processOf = async (client: pg.Client): Promise<unknown> =>
    (await client.query("select pg_backend_pid() || ' ' || pg_postmaster_start_time() as name")).rows[0]?.name;
  try {
    await one.connect();
    const first = await processOf(one);
    // With no room for a second connection there is nothing to compare, and the first may be all that a command needs.
    const compared = other.connect().then(async () => {
      for (let round = 0; round < ROUNDS; round++)
        if ((await processOf(one)) !== first || (await processOf(other)) === first) return true;
      return (await processOf(one)) !== first;
    });
    return await compared.catch(() => false);
  } finally {
    for (const client of [one, other]) void client.end();
  }
}

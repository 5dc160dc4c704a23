import { sql } from "drizzle-orm";

/** Every row of every table as text, by table. Leases are left out, since they belong to processes. */
export async function everythingIn(db) {
  const listing = sql`select tablename from pg_tables where schemaname = 'public' and tablename <> 'leases' order by 1`;
  const tables = {};
  for (const { tablename } of (await db.execute(listing)).rows) {
    const { rows } = await db.execute(sql`select whole::text from ${sql.identifier(tablename)} as whole`);
    tables[tablename] = rows.map(({ whole }) => whole).toSorted();
  }
  return tables;
}

/** The tables that hold a text, apart from the built-in store's. */
export async function tablesWith(world, pattern) {
  const tables = Object.entries(await world.withDb(everythingIn));
  return tables.flatMap(([name, rows]) => (!name.startsWith("store_") && pattern.test(rows.join()) ? name : []));
}

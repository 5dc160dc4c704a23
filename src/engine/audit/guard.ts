// Checks that the database still refuses to change the trail.
import { sql } from "drizzle-orm";
import { type Db, only } from "#base/db/database.js";
import { oneLine } from "#base/lib/text.js";

/** As the migration wrote it. */
const BODY = "BEGIN RAISE EXCEPTION 'the audit trail is append-only'; END";
/** PostgreSQL's bits for BEFORE, DELETE, UPDATE and TRUNCATE. */
const EVERY_CHANGE = 2 | 8 | 16 | 32;

export async function hasTrail(db: Db): Promise<boolean> {
  const whole = sql<boolean>`to_regclass('audit') is not null and to_regclass('audit_texts') is not null
    and to_regclass('audit_head') is not null`;
  return only(await db.select({ whole }).from(sql`(select) as one`)).whole;
}

/** Says what has become of the append-only trigger, if it no longer does its work. */
export async function faultInGuard(db: Db): Promise<string | undefined> {
  const [trigger] = await db
    .select({
      firing: sql<string>`tgenabled::text`,
      always: sql<boolean>`tgtype = ${EVERY_CHANGE}::integer and tgqual is null and tgattr::text = ''`,
      body: sql<string>`prosrc`,
      asReplica: sql<boolean>`current_setting('session_replication_role') = 'replica'`,
    })
    .from(sql`pg_trigger join pg_proc on pg_proc.oid = tgfoid`)
    .where(sql`tgrelid = 'audit'::regclass and tgname = 'audit_append_only'`);
  if (!trigger) return "has been dropped";
  if (trigger.firing === "D") return "is disabled";
  if (trigger.firing === "R") return "fires only on a replica";
  if (trigger.firing === "O" && trigger.asReplica) return "does not fire, because session_replication_role is replica";
  if (!trigger.always) return "no longer covers every update, delete and truncate";
  return oneLine(trigger.body) === BODY ? undefined : "runs a function that has been replaced";
}

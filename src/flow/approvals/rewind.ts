// Notices that the database has gone back in time, by a failover or a restore, and puts every open card in doubt.

import { inArray, ne, type SQL, sql } from "drizzle-orm";
import { isConnectionLost } from "#base/db/connection-lost.js";
import { type Db, NOW } from "#base/db/database.js";
import type { Logger } from "#base/lib/log.js";
import { type AuditEntry, appendAudit } from "#engine/audit/append.js";
import { REVIEW_FROM_NOW } from "./redraw.js";
import { OPEN } from "./states.js";
import { approvals, lastSeen } from "./tables.js";

/** Each is stored in the database itself, so that a copy holds the value of the place that it was copied from. */
const SIGNS = {
  // A promotion starts a new timeline, with which the name of each file of the log begins. A standby has no such file.
  timeline: sql`case when not pg_is_in_recovery() then left(pg_walfile_name(pg_current_wal_lsn()), 8) end`,
  // Restoring a dump makes the tables anew, nearly always under other numbers.
  tables: sql`'approvals'::regclass::oid::text`,
};

/** Gives how many cards were open. Their workers ask the back end about each, at once and again before it runs or expires. */
export async function declareRewind(tx: Db, by: Pick<AuditEntry, "actor"> & { cause: string }): Promise<number> {
  const open = await tx
    .update(approvals)
    .set({ rewoundAt: NOW, reviewSince: REVIEW_FROM_NOW, dueAt: NOW })
    .where(inArray(approvals.state, OPEN))
    .returning({ id: approvals.id });
  await appendAudit(tx, [{ event: "rewound", actor: by.actor, facts: { cause: by.cause, open_cards: open.length } }]);
  return open.length;
}

/** The signs that this server lets the bot read, each of which is stored if it has not been yet. */
async function readableSigns(db: Db, log: Logger): Promise<[name: string, now: SQL][]> {
  const signs: [string, SQL][] = [];
  for (const [name, now] of Object.entries(SIGNS)) {
    try {
      await db.select({ now }).from(sql`(select) as one`);
      signs.push([name, now]);
    } catch (err) {
      if (isConnectionLost(err)) throw err;
      log.warn({ err }, `this server does not show its ${name}: after a failover, run "countersign restored"`);
    }
  }
  return signs;
}

/** Gives the function that looks. While nothing has changed, that is one small query. */
export async function watchForRewind(db: Db, log: Logger): Promise<() => Promise<void>> {
  const signs = await readableSigns(db, log);
  const now = sql`case ${lastSeen.name} ${sql.join(
    signs.map(([name, sign]) => sql`when ${name} then ${sign}`),
    sql` `,
  )} end`;
  const changed = ne(lastSeen.value, now);
  let stored = false;

  return async () => {
    if (!stored) {
      for (const [name, value] of signs)
        await db.execute(sql`insert into ${lastSeen} select ${name}, value from (select ${value} as value) as sign
          where value is not null on conflict do nothing`);
      stored = true;
    }
    if ((await db.$count(lastSeen, changed)) === 0) return;
    await db.transaction(async (tx) => {
      const [sign] = await tx.update(lastSeen).set({ value: now }).where(changed).returning({ name: lastSeen.name });
      if (!sign) return;
      const cause = sign.name === "timeline" ? "failover" : "restore";
      const open = await declareRewind(tx, { cause });
      log.warn(
        { cause, open },
        "the database may have gone back in time, so each open card's back end is asked about it",
      );
    });
  };
}

import { inArray, type SQL, sql } from "drizzle-orm";
import { z } from "zod";
import { type Db, only, rowsOf } from "#base/db/database.js";
import { type Job, leaseFor } from "../commit/context.js";
import type { JobKind } from "./job.js";
import { jobFailures } from "./tables.js";

const MOST_AT_ONCE = 500;

/** A job that a timer starts has no rows of its own, so its failure is what brings it back. */
function waitingIn(lane: string, kinds: readonly JobKind[]): SQL {
  const each = kinds.map(({ name, waiting }) => {
    const rows =
      waiting?.(lane) ?? sql`select id, failed_at as at from job_failures where kind = ${name} and lane = ${lane}`;
    return sql`select ${name}::text as kind, id, at from (${rows}) as work`;
  });
  return sql`(${sql.join(each, sql` union all `)})`;
}

/** Whatever has come due since it last failed, such as a new click, gives a job that was set aside another try. */
const SET_ASIDE = sql`failed.set_aside_at is not null and work.at <= failed.failed_at`;
const BACKING_OFF = sql`failed.set_aside_at is null and failed.due_at > now()`;
const NAME = sql`work.kind || ':' || work.id`;

const foundSchema = z.object({ kind: z.string(), id: z.string(), mended: z.boolean() });

/** The oldest work that is due and that no live worker has in hand. It also forgets the failures of work that is done. */
export async function dueJobs(db: Db, lane: string, kinds: readonly JobKind[]): Promise<Job[]> {
  const finding = sql`
    with due as (select * from ${waitingIn(lane, kinds)} as work where at <= now())
    (select kind, id, false as mended from due as work
      where not exists (select from leases where name = ${NAME} and expires_at > now())
        and not exists (select from job_failures as failed where name = ${NAME} and (${SET_ASIDE} or ${BACKING_OFF}))
      order by at limit ${sql.raw(String(MOST_AT_ONCE))})
    union all
    select kind, id, true from job_failures where lane = ${lane} and name not in (select ${NAME} from due as work)`;
  const found = await rowsOf(db, finding, foundSchema);
  const mended = found.filter((row) => row.mended).slice(0, MOST_AT_ONCE);
  if (mended.length > 0) await db.delete(jobFailures).where(inArray(jobFailures.name, mended.map(leaseFor)));
  return found.filter((row) => !row.mended).map(({ kind, id }) => ({ kind, id }));
}

/** Whether anything that a person asked for in the lane is under way or waiting to be tried again. */
export async function anyWorkIn(db: Db, lane: string, kinds: readonly JobKind[]): Promise<boolean> {
  const asked = kinds.filter(({ waiting }) => waiting);
  const any = sql<boolean>`exists (select from ${waitingIn(lane, asked)} as work
    where not exists (select from job_failures as failed where name = ${NAME} and ${SET_ASIDE}))`;
  return only(await db.select({ any }).from(sql`(select) as one`)).any;
}

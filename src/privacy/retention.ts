// Removes what is older than `retention.transcripts`.

import { lt, sql } from "drizzle-orm";
import { approvals } from "../approvals/tables.js";
import { audit } from "../audit/tables.js";
import { threads } from "../chat/tables.js";
import { transcript } from "../conversation/tables.js";
import { type Db, only } from "../db/database.js";
import { outbox } from "../outbox/tables.js";
import { type Job, leaseFor } from "../queue/job.js";
import type { Services } from "../services.js";
import { eraseAuditText, eraseCards, eraseConversation, eraseSetAside, leaseToErase } from "./erase.js";
import { deleteProviderCopies } from "./provider-copies.js";

export const RETENTION: Job = { kind: "retention", id: "all" };

async function reachesBackTo(db: Db, time: Date): Promise<boolean> {
  const any = sql<boolean>`exists (select from ${threads} where ${lt(threads.createdAt, time)})
    or exists (select from ${audit} where ${lt(audit.at, time)})`;
  return only(await db.select({ any }).from(sql`(select) as one`)).any;
}

async function eraseBefore({ db, leases, log }: Services, before: Date, signal: AbortSignal): Promise<void> {
  if (!(await reachesBackTo(db, before))) return;
  const old = await db
    .selectDistinct({ key: transcript.threadKey })
    .from(transcript)
    .where(lt(transcript.createdAt, before));
  for (const { key } of old) {
    signal.throwIfAborted();
    await leases.attempt(leaseToErase(key), (lease) => eraseConversation(db, lease, key, before));
  }
  await eraseSetAside(db, { threads: lt(threads.setAsideAt, before), posts: lt(outbox.createdAt, before) });
  await eraseCards(db, lt(approvals.createdAt, before));
  await eraseAuditText(db, lt(audit.at, before));
  if (old.length > 0) log.info({ threads: old.length }, "removed what was past retention.transcripts");
}

export async function applyRetention(services: Services): Promise<void> {
  const { db, config, leases, model, log } = services;
  const { transcripts: period } = config.retention;
  await leases.attempt(leaseFor(RETENTION), async ({ signal }) => {
    if (period !== "forever") await eraseBefore(services, new Date(Date.now() - period), signal);
    const left = await deleteProviderCopies(db, model, signal);
    if (left > 0 && model.discard)
      log.warn({ left }, "the model provider has not yet deleted all that was erased here");
  });
}

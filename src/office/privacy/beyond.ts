// Text about a subject that `forget` can find, and cannot remove.
import { and, eq, gt, inArray, max, or, sql } from "drizzle-orm";
import { alias } from "drizzle-orm/pg-core";
import type { Db } from "#base/db/database.js";
import { among, holdsAddress } from "#base/db/matching.js";
import { audit } from "#engine/audit/tables.js";
import { transcript } from "#flow/conversation/tables.js";
import type { Identity } from "#ports/privacy/writings.js";
import { digestBatches } from "../digest/tables.js";
import { documents, sections } from "../knowledge/tables.js";

const WRITE_TO_TICKETS = ["create_ticket", "hand_off", "add_ticket_note", "reply_to_ticket"];

/** How often the bot has written to the helpdesk from these threads since each was last forgotten, and the tickets seen there. */
export async function helpdeskWrites(db: Db, keys: readonly string[]): Promise<{ count: number; tickets: string[] }> {
  const row = alias(audit, "forgotten");
  const forgotten = db
    .select({ thread: row.threadKey, upTo: max(row.seq).as("up_to") })
    .from(row)
    .where(and(eq(row.event, "forgotten"), among(row.threadKey, keys)))
    .groupBy(row.threadKey)
    .as("last");
  const mayHaveRun = or(
    inArray(audit.event, ["done", "unknown"]),
    and(eq(audit.event, "tool_call"), inArray(sql`${audit.facts} ->> 'result'`, ["ok", "error", "timeout"])),
  );
  const writes = await db
    .select({ seq: audit.seq })
    .from(audit)
    .leftJoin(forgotten, eq(forgotten.thread, audit.threadKey))
    .where(
      and(
        among(audit.threadKey, keys),
        inArray(audit.tool, WRITE_TO_TICKETS),
        mayHaveRun,
        gt(audit.seq, sql`coalesce(${forgotten.upTo}, 0)`),
      ),
    );
  const id = sql<string>`substring(${transcript.entry} ->> 'output' from '"ticket_id":"?([[:alnum:]]+)')`;
  const seen = await db
    .selectDistinct({ id })
    .from(transcript)
    .where(and(among(transcript.threadKey, keys), sql`${id} is not null`));
  return { count: writes.length, tickets: seen.map((ticket) => ticket.id) };
}

/** The digest's batches that hold one of these threads, and that the provider keeps until they are collected. */
export function batchesHolding(db: Db, keys: readonly string[]): Promise<number> {
  return db.$count(
    digestBatches,
    sql`exists (select from json_array_elements(${digestBatches.threads}) as due where ${among(sql`due ->> 'key'`, keys)})`,
  );
}

/** The paths of the team's own documents that hold one of the customer's addresses. */
export async function documentsHolding(db: Db, { addresses }: Identity): Promise<string[]> {
  const rows = await db
    .selectDistinct({ path: documents.path })
    .from(documents)
    .innerJoin(sections, eq(sections.path, documents.path))
    .where(holdsAddress(sql`${sections.title} || ' ' || ${sections.body}`, addresses));
  return rows.map(({ path }) => path);
}

import { sql } from "drizzle-orm";
import { z } from "zod";
import { rowsOf } from "#base/db/database.js";
import { unreadJson } from "#engine/inbox/inbox.js";
import { THREAD_JSON, threadSchema } from "#engine/threads/threads.js";
import type { Core } from "../services.js";

/** Entries and events are parsed later, so that a thread with a damaged one can still be set aside. */
const loadedSchema = z.object({
  thread: threadSchema,
  /** From the response that ended the last turn. */
  transcript: z.array(z.object({ seq: z.number(), entry: z.unknown() })),
  unread: z.unknown(),
});
export type Loaded = z.infer<typeof loadedSchema>;

/** All that a turn starts from, in one round trip, if the thread has work. */
export async function loadForTurn({ db, config }: Core, key: string): Promise<Loaded | undefined> {
  const loading = sql`
    select ${THREAD_JSON} as thread, ${unreadJson(key, config.limits.messages_per_user_per_minute)} as unread, (
      select coalesce(json_agg(json_build_object('seq', seq, 'entry', entry) order by seq), '[]')
      from transcript where thread_key = ${key} and seq >= threads.anchor
    ) as transcript
    from threads where key = ${key} and due_at is not null`;
  return (await rowsOf(db, loading, loadedSchema))[0];
}

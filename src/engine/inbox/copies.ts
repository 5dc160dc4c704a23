// A message can come more than once, and its copies can differ. These are the rows that a later copy adds.
import { createHash } from "node:crypto";
import { and, eq, sql } from "drizzle-orm";
import { z } from "zod";
import { type Db, fromNow, only, rowsOf } from "#base/db/database.js";
import { type Attachment, type Quote, saidSchema } from "#ports/chat/events.js";
import { inbox } from "../threads/tables.js";

/** What a fuller copy has that the first one lacked. It is no request of its own. */
export const addendumSchema = saidSchema
  .pick({ author: true, name: true, quotes: true, attachments: true })
  .extend({ kind: z.literal("addendum"), toId: z.string() });

type Extras = Pick<z.infer<typeof addendumSchema>, "quotes" | "attachments">;

/** A file's link differs from copy to copy. */
function digestOf(part: Quote | Attachment): string {
  const essence = "text" in part ? part.text : `${part.name} ${part.size}`;
  return createHash("sha256").update(essence).digest("hex").slice(0, 12);
}

export const digestsOf = ({ quotes = [], attachments = [] }: Extras): string[] =>
  [...quotes, ...attachments].map(digestOf);

export function extrasBeyond(known: readonly string[], { quotes = [], attachments = [] }: Extras): Required<Extras> {
  const isNew = (part: Quote | Attachment): boolean => !known.includes(digestOf(part));
  return { quotes: quotes.filter(isNew), attachments: attachments.filter(isNew) };
}

/** Whether a message has been taken as said to the bot, and not ignored, refused or only overheard. */
export async function wasRead(db: Db, key: string, eventId: string): Promise<boolean> {
  return (
    (await db.$count(inbox, and(eq(inbox.threadKey, key), eq(inbox.eventId, eventId), eq(inbox.state, "read")))) > 0
  );
}

const copiesSchema = z.object({ added: z.boolean(), awaited: z.boolean(), overdue: z.boolean() });

/** For these messages: whether a fuller copy is unread, whether any copy is still to come, and whether `patience` has run out. */
export async function laterCopiesOf(
  db: Db,
  key: string,
  eventIds: readonly string[],
  patience: number,
): Promise<z.infer<typeof copiesSchema>> {
  const asking = sql`
    select coalesce(bool_or(state = 'unread' and body ->> 'kind' = 'addendum'), false) as added,
      coalesce(bool_or(parts is not null), false) as awaited,
      not coalesce(bool_or(parts is not null and received_at > ${fromNow(-patience)}), false) as overdue
    from inbox where thread_key = ${key} and event_id in ${eventIds.flatMap((id) => [id, addendumId(id)])}`;
  return only(await rowsOf(db, asking, copiesSchema));
}

export const addendumId = (eventId: string): string => `${eventId}:more`;
export const editId = (eventId: string): string => `${eventId}:edit`;

// Reading threads back, and writing our mark on what we post there.

import type { ConversationsRepliesResponse, MessageMetadata, WebClient } from "@slack/web-api";
import { MINUTE, SECOND } from "#base/lib/time.js";
import type { Place } from "#ports/chat/events.js";
import type { Outgoing } from "#ports/chat/outgoing.js";
import { contentOf, unformatted } from "./blocks.js";
import type { Identity } from "./identity.js";
import { call, failedWith } from "./web.js";

export type Reply = NonNullable<ConversationsRepliesResponse["messages"]>[number];

export const CLOCK_SKEW = 5 * MINUTE;
const POST_EVENT = "countersign_post";

/** Every finished message of ours carries its outbox key, and no draft does. */
export const markOf = (key: string): MessageMetadata => ({ event_type: POST_EVENT, event_payload: { key } });

export function keyOf({ metadata }: Reply): unknown {
  return metadata?.event_type === POST_EVENT ? Object.values(metadata.event_payload ?? {})[0] : undefined;
}

/** Anybody in the workspace can read metadata and copy it, so the author has to be checked too. */
export const isOurs = ({ user, bot_id }: Reply, self: Identity): boolean =>
  user === self.user_id || bot_id === self.bot_id;

export const NO_UNFURLING = { unfurl_links: false, unfurl_media: false };

/** A thread's messages, or those of the channel itself. */
export async function messagesAt(web: WebClient, { channel, thread }: Place, since?: number): Promise<Reply[]> {
  // Slack misreads a fraction that has other than six digits.
  const oldest = since ? `${Math.floor(since / SECOND)}.000000` : undefined;
  const query = { channel, oldest, limit: 200, include_all_metadata: true };
  const replies: Reply[] = [];
  let cursor: string | undefined;
  do {
    const page = await call(
      thread
        ? web.conversations.replies({ ...query, ts: thread, cursor })
        : web.conversations.history({ ...query, cursor }),
    );
    // The two methods' generated types differ only in the names of their enums.
    replies.push(...((page.messages ?? []) as Reply[]));
    cursor = page.response_metadata?.next_cursor;
  } while (cursor);
  return replies;
}

/** Sends a message's content. Markdown can render to more blocks or characters than a message holds, and then goes as plain text. */
export function withContent<T>(
  message: Outgoing,
  write: (content: ReturnType<typeof contentOf>) => Promise<T>,
): Promise<T> {
  return call(write(contentOf(message))).catch((error: unknown) => {
    if (message.kind !== "answer" || !failedWith(error, "invalid_blocks", "msg_blocks_too_long", "msg_too_long"))
      throw error;
    return call(write(unformatted(message)));
  });
}

export function tsOf({ ts }: { ts?: string }): string {
  if (!ts) throw new Error("Slack did not give the new message's ts");
  return ts;
}

import type { ConversationsRepliesResponse, WebClient } from "@slack/web-api";
import { idIn } from "../../src/chat/access.js";
import type { Place } from "../../src/chat/events.js";
import type { ChatPlatform } from "../../src/chat/platform.js";
import { splitMarkdown } from "../../src/chat/split.js";
import { MINUTE } from "../../src/lib/time.js";
import { cardContent, contentOf, unformatted } from "./blocks.js";
import { toMessage } from "./events.js";
import { type Identity, SLACK } from "./identity.js";
import { disarmMarkdown } from "./text.js";
import { call, failedWith } from "./web.js";

type Reply = NonNullable<ConversationsRepliesResponse["messages"]>[number];

/** A `markdown` block holds 12,000 characters, but Slack measures it again after rendering. */
const LONGEST_ANSWER = 11_000;
const POST_EVENT = "countersign_post";
const CLOCK_SKEW = 5 * MINUTE;

export function createPlatform(web: WebClient, self: Identity, identify: ChatPlatform["identify"]): ChatPlatform {
  async function repliesIn({ channel, thread }: Place, since?: Date): Promise<Reply[]> {
    const oldest = since && String((since.getTime() - CLOCK_SKEW) / 1000);
    const replies: Reply[] = [];
    let cursor: string | undefined;
    do {
      const page = await call(
        web.conversations.replies({ channel, ts: thread, oldest, cursor, limit: 200, include_all_metadata: true }),
      );
      replies.push(...(page.messages ?? []));
      cursor = page.response_metadata?.next_cursor;
    } while (cursor);
    return replies;
  }

  return {
    name: SLACK,
    identify,
    split: (markdown) => splitMarkdown(disarmMarkdown(markdown), LONGEST_ANSWER),

    async post({ channel, thread }, message, key) {
      const metadata = { event_type: POST_EVENT, event_payload: { key } };
      const envelope = { channel, thread_ts: thread, metadata, unfurl_links: false, unfurl_media: false };
      const posted = await call(web.chat.postMessage({ ...envelope, ...contentOf(message) })).catch(
        (error: unknown) => {
          // Markdown can render to more blocks or characters than one message may hold.
          if (message.kind !== "answer" || !failedWith(error, "invalid_blocks", "msg_blocks_too_long", "msg_too_long"))
            throw error;
          return call(web.chat.postMessage({ ...envelope, ...unformatted(message.markdown) }));
        },
      );
      if (!posted.ts) throw new Error("Slack did not give the new message's ts");
      return posted.ts;
    },

    async findPost(place, key, since) {
      // Anybody in the workspace can read metadata and copy it, so the author is checked too.
      const isOurs = ({ user, bot_id }: Reply): boolean => user === self.user_id || bot_id === self.bot_id;
      const hasKey = ({ metadata }: Reply): boolean =>
        metadata?.event_type === POST_EVENT && Object.values(metadata.event_payload ?? {}).includes(key);
      return (await repliesIn(place, since)).find((reply) => isOurs(reply) && hasKey(reply))?.ts;
    },

    async editCard({ channel }, ts, card) {
      await call(web.chat.update({ channel, ts, ...cardContent(card) }));
    },

    async whisper({ channel, thread }, { person, phrase, beforeJoining }) {
      // A private note in a thread that has no replies yet is shown to nobody.
      const thread_ts = beforeJoining ? undefined : thread;
      await call(
        web.chat.postEphemeral({ channel, thread_ts, user: idIn(person), ...contentOf({ kind: "notice", phrase }) }),
      );
    },

    async readThread(place) {
      return (await repliesIn(place)).flatMap((reply) => toMessage({ ...reply, channel: place.channel }, self) ?? []);
    },
  };
}

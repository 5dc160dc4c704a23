// What the bot has missed in a thread into which it has just been called.

import { receiveMessage, type Unread } from "#engine/inbox/inbox.js";
import { isStaff } from "#ports/chat/access.js";
import type { ChatMessage } from "#ports/chat/events.js";
import { failureOf } from "#ports/chat/platform.js";
import type { Entry } from "#ports/model/transcript.js";
import type { Conversation } from "./conversation.js";
import { quoted, quotedWithin } from "./quotes.js";

const MOST_EARLIER = 50;
/** Of each earlier message but the first, which may be as long as any message. */
const LONGEST_REPLY = 4000;

export function withFileNames({ text, attachments = [] }: Pick<ChatMessage, "text" | "attachments">): string {
  return [text, ...attachments.map(({ name }) => `[Attached: ${name}]`)].filter(Boolean).join("\n");
}

/** Reads the thread back. Replies that overtook the call go into the inbox, and what was said before it is returned. */
export async function catchUp(
  { services, platform, thread }: Conversation,
  call: Unread & { kind: "message" },
): Promise<ChatMessage[]> {
  let messages: ChatMessage[] = [];
  try {
    messages = await platform.readThread(thread.place);
  } catch (err) {
    if (failureOf(err).kind !== "refused") throw err;
    services.log.warn({ err }, "cannot read the thread back, so what was said before the bot was called is missed");
  }
  // An edit calls the bot later than its message was sent, so that message may stand anywhere among the earlier ones.
  const own = messages.find(({ id }) => id === (call.editOf ?? call.eventId));
  const isLater = ({ id, sentAt }: ChatMessage): boolean =>
    sentAt > call.sentAt || (sentAt.getTime() === call.sentAt.getTime() && id > call.eventId);
  if (own && call.partial) await receiveMessage(services, { ...own, id: call.eventId });
  const others = messages.filter((message) => message !== own);
  for (const message of others.filter(isLater)) {
    if (!message.fromBot) await receiveMessage(services, message);
  }
  return others.filter((message) => !isLater(message));
}

/** The first says what the thread is about. */
export const withinReach = (earlier: readonly ChatMessage[]): ChatMessage[] =>
  earlier.filter((_, i) => i === 0 || i > earlier.length - MOST_EARLIER);

/** With each speaker's name. None of it is a request, and none of its speakers a requester. */
export async function asBackground(
  { services, platform }: Conversation,
  earlier: readonly ChatMessage[],
): Promise<Entry[]> {
  const { access, limits } = services.config;
  const entries: Entry[] = [];
  for (const [i, message] of withinReach(earlier).entries()) {
    const { author, name, quotes = [], sentAt, fromBot } = message;
    const most = i === 0 ? limits.message_length : Math.min(LONGEST_REPLY, limits.message_length);
    const text = withFileNames(message);
    const member = fromBot ? undefined : await platform.identify(author);
    const staff = member !== undefined && isStaff(member, access);
    entries.push(...quotedWithin(most, quotes, sentAt));
    if (text) entries.push(quoted({ from: name ?? member?.name ?? author, text }, sentAt, most, staff));
    if (i === 0 && earlier.length > MOST_EARLIER) {
      const gap = `[Messages are left out here. Only the first and the latest ${MOST_EARLIER - 1} are shown.]`;
      entries.push(quoted({ from: "the thread", text: gap }, sentAt, gap.length));
    }
  }
  return entries;
}

// What the bot has missed in a thread into which it has just been called.

import { maskCards } from "#base/lib/card-numbers.js";
import { shorten, storable } from "#base/lib/text.js";
import { receiveMessage, type Unread } from "#engine/inbox/inbox.js";
import { isStaff } from "#ports/chat/access.js";
import type { ChatMessage, Quote } from "#ports/chat/events.js";
import { failureOf } from "#ports/chat/platform.js";
import type { Entry } from "#ports/model/transcript.js";
import type { Conversation } from "./conversation.js";

const MOST_EARLIER = 50;
const LONGEST = 4000;

export function quoted({ from, text }: Quote, sentAt: Date, staff = false): Entry {
  return {
    kind: "overheard",
    name: storable(from),
    text: storable(shorten(maskCards(text), LONGEST)),
    staff,
    sentAt: sentAt.toISOString(),
  };
}

export function withFileNames({ text, attachments = [] }: Pick<ChatMessage, "text" | "attachments">): string {
  return [text, ...attachments.map(({ name }) => `[Attached: ${name}]`)].filter(Boolean).join("\n");
}

/** Reads the thread back. Replies that overtook the call go into the inbox, and what was said before it is returned. */
export async function catchUp({ services, platform, thread }: Conversation, call: Unread): Promise<ChatMessage[]> {
  let messages: ChatMessage[] = [];
  try {
    messages = await platform.readThread(thread.place);
  } catch (err) {
    if (failureOf(err).kind !== "refused") throw err;
    services.log.warn({ err }, "cannot read the thread back, so what was said before the bot was called is missed");
  }
  const at = messages.findIndex(({ id, sentAt }) => id === call.eventId || sentAt > call.sentAt);
  const earlier = at < 0 ? messages : messages.slice(0, at);
  for (const message of messages.slice(earlier.length)) {
    if (!message.fromBot) await receiveMessage(services, message);
  }
  // The first says what the thread is about.
  return earlier.filter((_, i) => i === 0 || i > earlier.length - MOST_EARLIER);
}

/** With each speaker's name. None of it is a request, and none of its speakers a requester. */
export async function asBackground(
  { services, platform }: Conversation,
  messages: readonly ChatMessage[],
): Promise<Entry[]> {
  const entries: Entry[] = [];
  for (const message of messages) {
    const { author, name, quotes = [], sentAt, fromBot } = message;
    const text = withFileNames(message);
    const member = fromBot ? undefined : await platform.identify(author);
    const staff = member !== undefined && isStaff(member, services.config.access);
    entries.push(...quotes.map((quote) => quoted(quote, sentAt)));
    if (text) entries.push(quoted({ from: name ?? member?.name ?? author, text }, sentAt, staff));
  }
  return entries;
}

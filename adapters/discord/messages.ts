// Discord's messages, as our events. Pure.
import { type ChatMessage, type Place, personOn, type Quote } from "#ports/chat/events.js";
import { type Body, type Channel, isDirect, isThread, type Message } from "./payloads.js";
import { DISCORD } from "./rest.js";
import { timeOf } from "./snowflake.js";

/** An ordinary message and a reply. The other types are Discord's own notices, such as of a new thread. */
const WRITTEN = [0, 19];

/** The ways of mentioning the bot. Autocomplete often picks its managed role. */
export interface Names {
  userId: string;
  roleId?: string;
}

/** The conversation that something said in `channel` belongs to. Outside a thread, that is the channel itself. */
export function placeOf(channel: Channel): Place {
  if (isThread(channel)) return { platform: DISCORD, channel: channel.parent_id ?? channel.id, thread: channel.id };
  // A direct message has no threads, so it is one conversation.
  return { platform: DISCORD, channel: channel.id, thread: isDirect(channel) ? channel.id : "" };
}

export const nameOf = ({ global_name, username }: Message["author"]): string => global_name ?? username;

function textOf({ content, mentions }: Body): string {
  const named = content.replace(/<@!?(\d+)>/g, (_, id: string) => {
    const user = mentions.find((mention) => mention.id === id);
    return `@${user ? nameOf(user) : id}`;
  });
  return named.trim();
}

/** An integration puts its words in an embed. Other kinds of embed are previews of links. */
function wholeTextOf(body: Body): string {
  const embedded = body.embeds
    .filter(({ type }) => (type ?? "rich") === "rich")
    .flatMap(({ title, description }) => [title, description]);
  return [textOf(body), ...embedded].filter(Boolean).join("\n");
}

export const quoteOf = (message: Body & Pick<Message, "author">): Quote => ({
  from: nameOf(message.author),
  text: wholeTextOf(message),
});

/** Its own, and those of what it forwards or replies to. */
export function filesIn(
  { attachments, referenced_message: repliedTo, message_snapshots }: Message,
  self?: string,
): Body["attachments"] {
  const quoted = [
    ...(repliedTo && repliedTo.author.id !== self ? [repliedTo] : []),
    ...(message_snapshots ?? []).map(({ message }) => message),
  ];
  return [...attachments, ...quoted.flatMap((body) => body.attachments)];
}

/** Anybody's message but our own. */
export function toMessage(message: Message, channel: Channel, { userId, roleId }: Names): ChatMessage | undefined {
  const { id, author, content, referenced_message: repliedTo } = message;
  if (!WRITTEN.includes(message.type) || author.id === userId) return undefined;
  const withoutMention = content.replace(new RegExp(`<@(!?${userId}${roleId ? `|&${roleId}` : ""})>`, "g"), "");
  const direct = isDirect(channel);
  const fromBot = Boolean(author.bot || message.webhook_id);
  const aside = /^\s*<@[!&]?\d+>/.test(content);
  // A reply to the bot calls it as a mention does, unless it is meant for somebody else, as under a card.
  const called = withoutMention !== content || (repliedTo?.author.id === userId && !aside);
  const forwards = (message.message_snapshots ?? []).map((snapshot) => ({
    from: "a forwarded message",
    text: wholeTextOf(snapshot.message),
  }));
  const place = placeOf(channel);
  return {
    id,
    // A thread that is started from a message has that message's id.
    place: { ...place, thread: place.thread || id },
    author: personOn(DISCORD, author.id),
    name: message.member?.nick ?? nameOf(author),
    fromBot,
    text: (fromBot ? wholeTextOf : textOf)({ ...message, content: withoutMention }),
    quotes: [...(repliedTo && repliedTo.author.id !== userId ? [quoteOf(repliedTo)] : []), ...forwards].filter(
      ({ text }) => text,
    ),
    attachments: filesIn(message, userId).map((file) => ({
      name: file.filename,
      source: [message.channel_id, id, file.id, file.url].join(" "),
      size: file.size,
      voice: Boolean(file.waveform) && message.attachments.includes(file),
    })),
    to: called ? "bot" : direct ? "direct" : aside ? "another" : "thread",
    direct,
    hasCompany: isThread(channel) && id !== channel.id,
    sentAt: timeOf(id),
  };
}

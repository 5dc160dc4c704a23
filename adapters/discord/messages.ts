// Discord's messages, as our events. Pure.
import { type Attachment, type ChatMessage, type Place, personOn, type Quote } from "#ports/chat/events.js";
import { lines } from "#ports/chat/visible.js";
import { type Body, type Channel, isDirect, isThread, type Message, nameOf, type Post } from "./payloads.js";
import { filesOf, shownIn, typedIn } from "./read-message.js";
import { DISCORD } from "./rest.js";
import { timeOf } from "./snowflake.js";

/** An ordinary message, a reply, and an app's answers to commands. The other types are Discord's own notices. */
const WRITTEN = [0, 19, 20, 23];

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

const titleOf = ({ name }: Channel): string => (name ? `Title: ${name}` : "");

/** A forum post's title is its thread's name. Its first message has the thread's id, and stands inside it. */
const titleOn = ({ id, channel_id }: Post, channel: Channel): string =>
  id === channel.id && channel_id === id ? titleOf(channel) : "";

const forwardsIn = ({ message_snapshots }: Post): Body[] => (message_snapshots ?? []).map(({ message }) => message);
const wholeTextOf = (body: Body): string => lines(typedIn(body), shownIn(body));

function quoteOf(post: Post, channel: Channel): Quote {
  const forwards = forwardsIn(post).map((body) => `[Forwarded]\n${wholeTextOf(body)}`);
  return {
    id: post.id,
    from: nameOf(post.author),
    text: lines(titleOn(post, channel), wholeTextOf(post), ...forwards),
  };
}

/** Its own, and those of what it forwards or replies to. */
export function filesIn(message: Message, self?: string): Body["attachments"] {
  const { referenced_message: repliedTo } = message;
  const posts = [message, ...(repliedTo && repliedTo.author.id !== self ? [repliedTo] : [])];
  const all = posts.flatMap((post) => [post, ...forwardsIn(post)]).flatMap(filesOf);
  return all.filter(({ id }, i) => all.findIndex((file) => file.id === id) === i);
}

function attachmentsIn(message: Message, self?: string): Attachment[] {
  return filesIn(message, self).map((file) => ({
    name: file.filename,
    source: [message.channel_id, message.id, file.id, file.url].join(" "),
    size: file.size,
    voice: Boolean(file.waveform) && message.attachments.includes(file),
  }));
}

export const askedAbout = (message: Message, channel: Channel): Quote => ({
  ...quoteOf(message, channel),
  attachments: attachmentsIn(message),
});

/** Stands in for the first message of a thread that has none, as when a forum post's has been deleted. */
export function titleAlone(channel: Channel): ChatMessage {
  const { id } = channel;
  const author = personOn(DISCORD, id);
  return {
    id,
    place: placeOf(channel),
    author,
    name: "the thread",
    fromBot: true,
    text: titleOf(channel),
    to: "thread",
    sentAt: timeOf(id),
  };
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
  const quotes = [
    ...(repliedTo && repliedTo.author.id !== userId ? [quoteOf(repliedTo, channel)] : []),
    ...forwardsIn(message).map((body) => ({ from: "a forwarded message", text: wholeTextOf(body) })),
    // A person's own words are only those that they typed.
    { from: "what the message shows", text: fromBot ? "" : shownIn(message) },
  ];
  const place = placeOf(channel);
  return {
    id,
    // A thread that is started from a message has that message's id.
    place: { ...place, thread: place.thread || id },
    author: personOn(DISCORD, author.id),
    name: message.member?.nick ?? nameOf(author),
    fromBot,
    text: lines(titleOn(message, channel), (fromBot ? wholeTextOf : typedIn)({ ...message, content: withoutMention })),
    quotes: quotes.filter(({ text }) => text),
    attachments: attachmentsIn(message, userId),
    to: called ? "bot" : direct ? "direct" : aside ? "another" : "thread",
    direct,
    hasCompany: isThread(channel) && id !== channel.id,
    sentAt: timeOf(id),
  };
}

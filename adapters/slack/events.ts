// Slack's messages, as our events. Pure.
import { z } from "zod";
import { type Attachment, asStop, type ChatMessage, personOn, type Quote } from "#ports/chat/events.js";
import { type Identity, SLACK } from "./identity.js";

const timestamp = z.string().regex(/^\d+\.\d+$/);
const text = z.string().nullish();

/** What any message says, whoever wrote it. */
export const contentSchema = z.object({
  ts: timestamp,
  thread_ts: timestamp.nullish(),
  user: text,
  bot_id: text,
  username: text,
  bot_profile: z.object({ name: text }).nullish(),
  text,
  files: z
    .array(z.object({ id: text, name: text, size: z.number().nullish(), subtype: text, url_private: text }))
    .nullish(),
  /** Shared messages, and the body of many an integration's post. Those with `from_url` alone are link previews. */
  attachments: z
    .array(
      z.object({
        author_name: text,
        title: text,
        text,
        fallback: text,
        from_url: text,
        is_share: z.boolean().nullish(),
      }),
    )
    .nullish(),
});
type Content = z.infer<typeof contentSchema>;

/** Edits, deletions, joins and the like have other subtypes. */
const messageSchema = contentSchema.extend({
  subtype: z.enum(["file_share", "thread_broadcast", "me_message", "bot_message"]).nullish(),
  channel: z.string(),
  channel_type: z.string().optional(),
});

const stoppedSchema = z.object({ channel: z.string(), thread_ts: timestamp, user: z.string(), event_ts: z.string() });

function readable(target: string, label: string | undefined): string {
  if (target.startsWith("@")) return `@${label ?? target.slice(1)}`;
  if (target.startsWith("#")) return `#${label || target.slice(1)}`;
  if (target.startsWith("!")) return label ?? `@${target.slice(1)}`;
  // Slack links addresses and long numbers by itself, and the label is what the person typed.
  if (/^(mailto|tel):/.test(target)) return label ?? target.replace(/^\w+:/, "");
  return !label || label === target ? target : target.endsWith(`//${label}`) ? label : `${label} (${target})`;
}

/** Undoes Slack's encoding, to give the text as it was typed. */
export function decode(encoded: string): string {
  return encoded
    .replace(/<([^<>|]+)(?:\|([^<>]*))?>/g, (_, target: string, label?: string) => readable(target, label))
    .replaceAll("&lt;", "<")
    .replaceAll("&gt;", ">")
    .replaceAll("&amp;", "&")
    .trim();
}

export function quotesIn({ attachments }: Content): Quote[] {
  return (attachments ?? [])
    .filter(({ from_url, is_share }) => is_share || !from_url)
    .map(({ author_name, title, text, fallback }) => ({
      from: author_name ?? "an attachment",
      text: decode([title, text ?? fallback].filter(Boolean).join("\n")),
    }))
    .filter((quote) => quote.text);
}

/** A file from another organisation comes as a stub, with only its id. */
const toAttachment = ({ id, name, size, subtype, url_private }: NonNullable<Content["files"]>[number]): Attachment => ({
  name: name ?? "file",
  source: url_private ?? id ?? "",
  size: size ?? undefined,
  voice: subtype === "slack_audio",
});

export const botNameOf = ({ bot_id, bot_profile, username }: Content): string | undefined =>
  bot_id ? (bot_profile?.name ?? username ?? "another bot") : undefined;

export const isDirect = (channel: string): boolean => channel.startsWith("D");

/** Anybody's message but our own. A mention arrives twice, as `app_mention` and as `message`, and both give the same here. */
export function toMessage(payload: unknown, self: Identity): ChatMessage | undefined {
  const event = messageSchema.safeParse(payload).data;
  const author = event?.user ?? event?.bot_id;
  if (!event || !author || author === self.user_id || event.bot_id === self.bot_id) return undefined;
  const written = event.text ?? "";
  const withoutMention = written.replace(new RegExp(`<@${self.user_id}(\\|[^>]*)?>`, "g"), "");
  const direct = event.channel_type === "im" || isDirect(event.channel);
  const aside = /^\s*<(@|!subteam\^)/.test(written);
  return {
    id: event.ts,
    place: { platform: SLACK, channel: event.channel, thread: event.thread_ts ?? event.ts },
    author: personOn(SLACK, author),
    name: botNameOf(event),
    fromBot: Boolean(event.bot_id) || author === "USLACKBOT",
    text: decode(withoutMention),
    attachments: event.files?.map(toAttachment),
    quotes: quotesIn(event),
    to: withoutMention !== written ? "bot" : direct ? "direct" : aside ? "another" : "thread",
    direct,
    hasCompany: (event.thread_ts ?? event.ts) !== event.ts,
    sentAt: new Date(Number(event.ts) * 1000),
  };
}

/** Slack's own Stop button. */
export function toStop(payload: unknown): ChatMessage | undefined {
  const event = stoppedSchema.safeParse(payload).data;
  if (!event) return undefined;
  const place = { platform: SLACK, channel: event.channel, thread: event.thread_ts };
  return asStop({ id: `stop:${event.event_ts}`, place, person: personOn(SLACK, event.user) });
}

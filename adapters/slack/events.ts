// Slack's payloads, as our events. Pure.
import { z } from "zod";
import { CHOICES, type ChatMessage, type Click, personOn } from "../../src/chat/events.js";
import { type Identity, SLACK } from "./identity.js";

const timestamp = z.string().regex(/^\d+\.\d+$/);

/** What a person wrote. Edits, deletions, joins and the like have other subtypes, and bots have a `bot_id`. */
const messageSchema = z.object({
  subtype: z.enum(["file_share", "thread_broadcast", "me_message"]).nullish(),
  bot_id: z.null().optional(),
  channel: z.string(),
  channel_type: z.string().optional(),
  user: z.string(),
  ts: timestamp,
  thread_ts: timestamp.nullish(),
  text: z.string().default(""),
  files: z.array(z.object({ name: z.string().nullish() })).nullish(),
});

const clickSchema = z.object({
  user: z.object({ id: z.string() }),
  trigger_id: z.string().optional(),
  container: z.object({ channel_id: z.string(), message_ts: z.string(), thread_ts: z.string().optional() }),
  message: z.object({ thread_ts: z.string().optional() }).optional(),
  actions: z.tuple([z.object({ action_id: z.enum(CHOICES), value: z.string(), action_ts: z.string() })]),
});

function readable(target: string, label: string | undefined): string {
  if (target.startsWith("@")) return `@${label ?? target.slice(1)}`;
  if (target.startsWith("#")) return `#${label || target.slice(1)}`;
  if (target.startsWith("!")) return label ?? `@${target.slice(1)}`;
  // Slack links addresses and long numbers by itself, and the label is what the person typed.
  if (/^(mailto|tel):/.test(target)) return label ?? target.replace(/^\w+:/, "");
  return !label || label === target ? target : target.endsWith(`//${label}`) ? label : `${label} (${target})`;
}

/** Undoes Slack's encoding, to give the text as it was typed. */
function decode(text: string): string {
  return text
    .replace(/<([^<>|]+)(?:\|([^<>]*))?>/g, (_, target: string, label?: string) => readable(target, label))
    .replaceAll("&lt;", "<")
    .replaceAll("&gt;", ">")
    .replaceAll("&amp;", "&")
    .trim();
}

/** A mention arrives twice, as `app_mention` and as `message`. Both give the same result here. */
export function toMessage(payload: unknown, self: Identity): ChatMessage | undefined {
  const event = messageSchema.safeParse(payload).data;
  if (!event || event.user === self.user_id || event.user === "USLACKBOT") return undefined;
  const withoutMention = event.text.replace(new RegExp(`<@${self.user_id}(\\|[^>]*)?>`, "g"), "");
  const addressed = withoutMention !== event.text || event.channel_type === "im" || event.channel.startsWith("D");
  if (!addressed && !event.thread_ts) return undefined;
  const files = (event.files ?? []).map(({ name }) => `[Attached, and not readable by you: ${name ?? "a file"}]`);
  return {
    id: event.ts,
    place: { platform: SLACK, channel: event.channel, thread: event.thread_ts ?? event.ts },
    author: personOn(SLACK, event.user),
    text: [decode(withoutMention), ...files].filter(Boolean).join("\n"),
    sentAt: new Date(Number(event.ts) * 1000),
    addressed,
  };
}

export function toClick(payload: unknown): Click | undefined {
  const body = clickSchema.safeParse(payload).data;
  if (!body) return undefined;
  const { user, container, message, actions } = body;
  const thread = container.thread_ts ?? message?.thread_ts ?? container.message_ts;
  return {
    id: `${user.id}:${actions[0].action_ts}:${body.trigger_id ?? ""}`,
    place: { platform: SLACK, channel: container.channel_id, thread },
    approvalId: actions[0].value,
    person: personOn(SLACK, user.id),
    choice: actions[0].action_id,
  };
}

// The parts of Discord's objects that the adapter reads.
import { z } from "zod";

const id = z.string().regex(/^\d+$/);

export const userSchema = z.object({
  id,
  username: z.string().default(""),
  global_name: z.string().nullish(),
  bot: z.boolean().nullish(),
});

export const channelSchema = z.object({
  id,
  type: z.number(),
  guild_id: id.nullish(),
  parent_id: id.nullish(),
  last_message_id: id.nullish(),
  flags: z.number().nullish(),
  permission_overwrites: z.array(z.object({ id, allow: z.coerce.bigint(), deny: z.coerce.bigint() })).nullish(),
  thread_metadata: z.object({ archive_timestamp: z.string().nullish() }).nullish(),
});
export type Channel = z.infer<typeof channelSchema>;

export const roleSchema = z.object({
  id,
  permissions: z.coerce.bigint(),
  mentionable: z.boolean().optional(),
  tags: z.object({ bot_id: id.nullish() }).nullish(),
});
export type Role = z.infer<typeof roleSchema>;

const bodySchema = z.object({
  content: z.string().default(""),
  embeds: z
    .array(
      z.object({
        type: z.string().nullish(),
        title: z.string().nullish(),
        description: z.string().nullish(),
      }),
    )
    .default([]),
  attachments: z
    .array(
      z.object({
        id: z.string(),
        filename: z.string(),
        url: z.string(),
        size: z.number().optional(),
        waveform: z.string().nullish(),
      }),
    )
    .default([]),
  mentions: z.array(userSchema).default([]),
});
export type Body = z.infer<typeof bodySchema>;

export const messageSchema = bodySchema.extend({
  id,
  type: z.number().default(0),
  channel_id: id,
  author: userSchema,
  member: z.object({ nick: z.string().nullish() }).nullish(),
  webhook_id: id.nullish(),
  nonce: z.union([z.string(), z.number()]).nullish(),
  mention_roles: z.array(id).default([]),
  components: z
    .array(z.object({ components: z.array(z.object({ custom_id: z.string().nullish() })).default([]) }))
    .default([]),
  referenced_message: bodySchema.extend({ author: userSchema }).nullish(),
  message_snapshots: z.array(z.object({ message: bodySchema })).nullish(),
});
export type Message = z.infer<typeof messageSchema>;

export const createdSchema = z.object({ id });

const DIRECT = 1;
const THREADS = [10, 11, 12];

export const isDirect = ({ type }: Pick<Channel, "type">): boolean => type === DIRECT;
export const isThread = ({ type }: Pick<Channel, "type">): boolean => THREADS.includes(type);

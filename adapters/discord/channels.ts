// Writing in and reading from one Discord channel, which may be a thread.
import { createHash } from "node:crypto";
import { type REST, Routes } from "discord.js";
import { asEdit, type MessageBody } from "./bodies.js";
import { createdSchema, type Message, messageSchema } from "./payloads.js";
import { CODES, call, refusedWith } from "./rest.js";
import { isAfter } from "./snowflake.js";

export const PAGE = 100;
const TO_WRITE = "Send Messages, Send Messages in Threads and Embed Links";

/** At most 25 characters. */
export const nonceOf = (key: string): string => createHash("sha256").update(key).digest("hex").slice(0, 25);

/** With the same key again within a few minutes, Discord gives back the first message and makes no other. */
export async function createMessage(rest: REST, channel: string, body: MessageBody, key: string): Promise<string> {
  const request = rest.post(Routes.channelMessages(channel), {
    body: { ...body, nonce: nonceOf(key), enforce_nonce: true },
  });
  return createdSchema.parse(await call(request, TO_WRITE)).id;
}

/** With the bot's token, which does not expire as an interaction's does. Nothing in an archived thread can be changed, so that is opened first. */
async function changing(rest: REST, channel: string, change: () => Promise<unknown>): Promise<void> {
  try {
    await call(change(), TO_WRITE);
  } catch (error) {
    if (!refusedWith(error, CODES.archived)) throw error;
    await call(rest.patch(Routes.channel(channel), { body: { archived: false } }), TO_WRITE);
    await call(change(), TO_WRITE);
  }
}

export function editMessage(rest: REST, channel: string, id: string, body: MessageBody): Promise<void> {
  return changing(rest, channel, () => rest.patch(Routes.channelMessage(channel, id), { body: asEdit(body) }));
}

export function deleteMessage(rest: REST, channel: string, id: string): Promise<void> {
  return changing(rest, channel, () => rest.delete(Routes.channelMessage(channel, id)));
}

/** One page, oldest first: the next after a message, or with none, the latest. */
export async function pageOf(rest: REST, channel: string, after?: string): Promise<Message[]> {
  const query = new URLSearchParams({ limit: String(PAGE), ...(after && { after }) });
  const page = messageSchema
    .array()
    .parse(await call(rest.get(Routes.channelMessages(channel), { query }), "Read Message History"));
  return page.sort((a, b) => (isAfter(a.id, b.id) ? 1 : -1));
}

export async function messagesAfter(rest: REST, channel: string, after: string): Promise<Message[]> {
  const page = await pageOf(rest, channel, after);
  const last = page[PAGE - 1];
  return last ? [...page, ...(await messagesAfter(rest, channel, last.id))] : page;
}

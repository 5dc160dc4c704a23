// Files, from and to Discord's own hosts.
import { type REST, Routes } from "discord.js";
import { UserError } from "#base/lib/errors.js";
import type { FileContent } from "#base/lib/file-content.js";
import { download } from "#ports/chat/download.js";
import type { Attachment } from "#ports/chat/events.js";
import { nonceOf } from "./channels.js";
import { filesIn } from "./messages.js";
import { messageSchema } from "./payloads.js";
import { call, unlessRefused } from "./rest.js";

const HOSTS = ["https://cdn.discordapp.com", "https://media.discordapp.net"];

/** A link is signed, and needs no token. It lasts about a day, after which its message gives a new one. */
export async function downloadFile(rest: REST, { source }: Attachment, most: number): Promise<Buffer> {
  const [channel = "", messageId = "", id, url = ""] = source.split(" ");
  // A stand-in for Discord's API serves its own files.
  const api = new URL(rest.options.api).origin;
  const from = {
    isOwn: ({ origin }: URL): boolean => HOSTS.includes(origin) || (origin === api && !api.endsWith("discord.com")),
  };
  async function anew(): Promise<Buffer | undefined> {
    const message = messageSchema.safeParse(
      await call(rest.get(Routes.channelMessage(channel, messageId))).catch(unlessRefused()),
    ).data;
    const fresh = message && filesIn(message).find((file) => file.id === id);
    return fresh && download(fresh.url, most, from);
  }
  const bytes = (await download(url, most, from)) ?? (await anew());
  if (!bytes) throw new UserError("Discord no longer has it.");
  return bytes;
}

export async function uploadFile(
  rest: REST,
  channel: string,
  { name, bytes }: FileContent,
  key: string,
): Promise<void> {
  const body = {
    attachments: [{ id: "0", filename: name }],
    allowed_mentions: { parse: [] },
    nonce: nonceOf(key),
    enforce_nonce: true,
  };
  await call(rest.post(Routes.channelMessages(channel), { body, files: [{ name, data: bytes }] }), "Attach Files");
}

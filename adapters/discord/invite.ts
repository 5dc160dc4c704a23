import { PermissionFlagsBits } from "discord.js";
import { whoAmI } from "./identity.js";
import { createRest } from "./rest.js";

/** The least that the adapter can do with. A card is an embed. */
export const PERMISSIONS =
  PermissionFlagsBits.ViewChannel |
  PermissionFlagsBits.SendMessages |
  PermissionFlagsBits.SendMessagesInThreads |
  PermissionFlagsBits.CreatePublicThreads |
  PermissionFlagsBits.ReadMessageHistory |
  PermissionFlagsBits.EmbedLinks |
  PermissionFlagsBits.AttachFiles;

export function inviteLink(applicationId: string): string {
  const query = new URLSearchParams({
    client_id: applicationId,
    scope: "bot applications.commands",
    permissions: String(PERMISSIONS),
  });
  return `https://discord.com/oauth2/authorize?${query}`;
}

export async function applicationIdOf(token: string, apiUrl: string | undefined): Promise<string> {
  return (await whoAmI(createRest(token, apiUrl))).applicationId;
}

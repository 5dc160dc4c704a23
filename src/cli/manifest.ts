import { creationLink, EVENTS_PATH, slackManifest } from "#adapters/slack/manifest.js";
import { UserError } from "#base/lib/errors.js";
import { loadContext, print, warn } from "./context.js";

export function requestUrlAt(address: string): string {
  if (!/^https:\/\//i.test(address) || !URL.canParse(address)) {
    throw new UserError(`--http "${address}" is not an https address. Slack needs one like https://bot.example.com.`);
  }
  const { origin, pathname } = new URL(address);
  return origin + pathname.replace(/\/+$/, "").replace(new RegExp(`${EVENTS_PATH}$`), "") + EVENTS_PATH;
}

export async function printSlackManifest({ http, agent = false }: { http?: string; agent?: boolean }): Promise<void> {
  const command = loadContext().settings.config.commands.name;
  const manifest = slackManifest({ command, agent, requestUrl: http && requestUrlAt(http) });
  await print(`${JSON.stringify(manifest, null, 2)}\n`);
  warn(`\nOpen this link to create the app from that manifest:\n${creationLink(manifest)}`);
}

export async function printDiscordInvite(given: string | undefined): Promise<void> {
  const { DISCORD_TOKEN: token, DISCORD_API_URL: apiUrl } = loadContext().settings.env;
  if (given !== undefined && !/^\d+$/.test(given))
    throw new UserError("--application-id takes the number on the application's General Information page.");
  const { applicationIdOf, inviteLink } = await import("#adapters/discord/invite.js");
  const id = given ?? (token && (await applicationIdOf(token, apiUrl)));
  if (!id) throw new UserError("The link needs the application's id. Set DISCORD_TOKEN, or pass --application-id.");
  await print(`${inviteLink(id)}\n`);
  warn(
    "\nOpen that link to add the bot to a server. In the Developer Portal, under Bot, turn on Message Content Intent.",
  );
}

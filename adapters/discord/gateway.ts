// One connection to Discord's gateway. It is read raw: the client's caches drop messages from channels that they lack.
import { once } from "node:events";
import { Client, Events, GatewayDispatchEvents, GatewayIntentBits, Options, type REST, Status } from "discord.js";
import { rootCause, UserError } from "#base/lib/errors.js";
import type { Logger } from "#base/lib/log.js";
import { repeat, SECOND, withTimeout } from "#base/lib/time.js";
import type { Host } from "#ports/chat/platform.js";
import { Cursors } from "./cursors.js";
import type { Directory } from "./directory.js";
import { type Identity, TOKEN_IS_REFUSED } from "./identity.js";
import { onInteraction } from "./interactions.js";
import { Reader } from "./reader.js";
import { restOptions } from "./rest.js";

export const INTENT_IS_OFF =
  "Discord does not let the bot read messages. In the Developer Portal, under Bot and Privileged Gateway Intents, turn on Message Content Intent.";

const FATAL_CLOSES: Record<number, string> = {
  4004: TOKEN_IS_REFUSED,
  4014: INTENT_IS_OFF,
};

export interface Connection {
  token: string;
  apiUrl: string | undefined;
  rest: REST;
  self: Identity;
  directory: Directory;
  log: Logger;
}

interface Hooks {
  mayIdentify(signal: AbortSignal): Promise<void>;
  /** Given a way to ask whether the connection is up. */
  onReady(connected: () => boolean): void;
}

/** Runs until `signal` aborts. It rejects with a `UserError` if Discord will never take this connection. */
export async function runGateway(
  connection: Connection,
  { intake, bookmarks }: Host,
  signal: AbortSignal,
  hooks: Hooks,
): Promise<void> {
  const { token, apiUrl, rest, log } = connection;
  // Before the socket is opened, since Discord closes one that does not identify itself soon.
  await hooks.mayIdentify(signal);
  let first = true;
  const waitForIdentify = async (_shard: number, closed: AbortSignal): Promise<void> => {
    if (!first) await hooks.mayIdentify(closed);
    first = false;
  };

  const reading = new AbortController();
  const reader = new Reader({ ...connection, intake, cursors: await Cursors.load(bookmarks), signal: reading.signal });
  const client = new Client({
    intents: [
      GatewayIntentBits.Guilds,
      GatewayIntentBits.GuildMessages,
      GatewayIntentBits.DirectMessages,
      GatewayIntentBits.MessageContent,
    ],
    rest: restOptions(apiUrl),
    makeCache: Options.cacheWithLimits({ MessageManager: 0, GuildMessageManager: 0, DMMessageManager: 0 }),
    ws: { buildIdentifyThrottler: async () => ({ waitForIdentify }) },
  });
  const connected = (): boolean => client.isReady() && client.ws.shards.every(({ status }) => status === Status.Ready);

  client.ws.on(GatewayDispatchEvents.Ready, () => reader.onSession());
  client.ws.on(GatewayDispatchEvents.GuildCreate, (guild: unknown) => reader.onGuild(guild));
  client.ws.on(GatewayDispatchEvents.ThreadCreate, (thread: unknown) => reader.onThread(thread));
  client.ws.on(GatewayDispatchEvents.MessageCreate, (message: unknown) => reader.onMessage(message));
  client.ws.on(
    GatewayDispatchEvents.InteractionCreate,
    (interaction: unknown) => void onInteraction(interaction, rest, intake, log),
  );
  client.on(Events.Error, (err) => log.warn({ err }, "Discord's client failed"));
  client.on(Events.ShardError, (err) => log.warn({ err }, "Discord's gateway failed"));
  client.once(Events.ClientReady, () => hooks.onReady(connected));

  const save = (): Promise<void> =>
    reader.save(connected()).catch((err) => log.warn({ err }, "could not save Discord's cursors"));
  const stopSaving = repeat(2 * SECOND, save);
  try {
    await new Promise<void>((resolve, reject) => {
      client.on(Events.ShardDisconnect, ({ code }) =>
        reject(new UserError(FATAL_CLOSES[code] ?? `Discord closed the gateway for good, with code ${code}.`)),
      );
      client.login(token).catch((error: unknown) => reject(rootCause(error)));
      if (signal.aborted) resolve();
      else once(signal, "abort").then(() => resolve());
    });
  } finally {
    await withTimeout(2 * SECOND, () => client.destroy()).catch(() => {});
    await withTimeout(2 * SECOND, () => reader.settled()).catch(() => {});
    reading.abort();
    await stopSaving();
    await save();
  }
}

// One socket to Discord's gateway, from its handshake to its end.
import { once } from "node:events";
import {
  CloseCodes,
  DefaultWebSocketManagerOptions,
  type IContextFetchingStrategy,
  type SessionInfo,
  WebSocketShard,
  type WebSocketShardDestroyOptions,
  WebSocketShardDestroyRecovery,
  WebSocketShardEvents,
} from "@discordjs/ws";
import { type APIGatewayBotInfo, type GatewayDispatchPayload, GatewayIntentBits } from "discord.js";
import { SECOND, withTimeout } from "#base/lib/time.js";

const INTENTS =
  GatewayIntentBits.Guilds |
  GatewayIntentBits.GuildMessages |
  GatewayIntentBits.DirectMessages |
  GatewayIntentBits.MessageContent;

/** A dead peer never answers a close. */
const CLOSE_WITHIN = SECOND;

/** What the sockets of one session share. */
export interface Session {
  token: string;
  gateway: APIGatewayBotInfo;
  /** Once Discord has given it, a socket resumes the session and starts none. */
  info: SessionInfo | null;
  onIdentify(): void;
  onDispatch(payload: GatewayDispatchPayload): void;
}

export interface Ending {
  /** Discord had accepted the socket. */
  wasUp: boolean;
  resumable: boolean;
  code?: number;
  why: string;
}

/** The part of the library's own socket that it gives no way to reach. */
interface Wire {
  on(event: "error", listener: () => void): unknown;
  terminate(): void;
}

/**
 * Left to itself the library reconnects for ever to a host that is down, and goes on after it has been destroyed, with
 * sessions that nobody can close. Each of its reconnections passes through `destroy`, so this shard makes none.
 */
class SingleUseShard extends WebSocketShard {
  readonly #ended = new AbortController();
  /** Its reason is how the library meant to go on. */
  readonly ended = this.#ended.signal;

  override async destroy(options: WebSocketShardDestroyOptions = {}): Promise<void> {
    this.#ended.abort(options);
  }

  async close(code: number): Promise<void> {
    // The library leaves a handshake running, with no listener for its failure.
    const wire: Wire | null = Reflect.get(this, "connection");
    wire?.on("error", () => {});
    await withTimeout(CLOSE_WITHIN, () => super.destroy({ code })).catch(() => {});
    wire?.terminate();
  }
}

function strategyFor(session: Session): IContextFetchingStrategy {
  const { token, gateway: gatewayInformation } = session;
  return {
    options: { ...DefaultWebSocketManagerOptions, token, intents: INTENTS, gatewayInformation, shardCount: 1 },
    retrieveSessionInfo: () => session.info,
    updateSessionInfo(_shard, info) {
      session.info = info ?? session.info;
    },
    waitForIdentify: async () => session.onIdentify(),
  };
}

/** Resolves once the socket is closed: it has dropped, was not accepted within `upWithin`, or `signal` has aborted. */
export async function runSocket(
  session: Session,
  upWithin: number,
  signal: AbortSignal,
  onUp: (up: boolean) => void,
): Promise<Ending> {
  const shard = new SingleUseShard(strategyFor(session), 0);
  const { Resume } = WebSocketShardDestroyRecovery;
  const seen: Pick<Ending, "wasUp" | "code"> & { error?: string } = { wasUp: false };
  const giveUp = (reason: string): void => void shard.destroy({ reason, recover: Resume });
  const deadline = setTimeout(giveUp, upWithin, `no answer within ${upWithin / SECOND} s`);
  const stop = (): void => void shard.destroy();
  function accepted(): void {
    clearTimeout(deadline);
    seen.wasUp = true;
    onUp(true);
  }

  shard.on(WebSocketShardEvents.Ready, accepted).on(WebSocketShardEvents.Resumed, accepted);
  shard.on(WebSocketShardEvents.Dispatch, ({ data }) => session.onDispatch(data));
  shard.on(WebSocketShardEvents.Error, ({ error }) => {
    seen.error ??= error.message;
  });
  shard.on(WebSocketShardEvents.Closed, ({ code }) => {
    seen.code ??= code;
    // The library takes this code for its own doing, and does nothing about it.
    if (code === CloseCodes.Resuming) giveUp("closed");
  });
  const ended = once(shard.ended, "abort");
  signal.addEventListener("abort", stop);
  // It fails with an error that has been emitted too, and the socket then closes.
  shard.connect().catch(() => {});
  await ended;

  clearTimeout(deadline);
  signal.removeEventListener("abort", stop);
  onUp(false);
  const { wasUp, code, error } = seen;
  const { recover, reason }: WebSocketShardDestroyOptions = shard.ended.reason;
  const resumable = recover === Resume && session.info !== null;
  // A normal close ends the session at Discord.
  await shard.close(resumable ? CloseCodes.Resuming : CloseCodes.Normal);
  return { wasUp, resumable, code, why: error ?? reason ?? `closed with code ${code}` };
}

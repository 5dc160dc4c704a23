import { setTimeout as sleep } from "node:timers/promises";
import { UserError } from "#base/lib/errors.js";
import { backoff, MINUTE, SECOND } from "#base/lib/time.js";
import type { Host, Listener } from "#ports/chat/platform.js";
import { registerCommands } from "./commands.js";
import { type Connection, INTENT_IS_OFF, runGateway } from "./gateway.js";
import { identifyGate } from "./identify.js";

/** Longer than a dead gateway's lease lasts. After it, start-up goes on while the gateway waits for its turn or for Discord. */
const START_WITHIN = 8 * SECOND;

/** One process at a time holds the gateway. Any other stands by, and takes over when that one goes. */
export function createListener(connection: Connection, commandName: string): Listener {
  const { rest, self, log } = connection;
  const stopping = new AbortController();
  const mayIdentify = identifyGate(rest, log);
  // A standby is doing all that it should.
  const STANDING_BY = (): boolean => true;
  const DOWN = (): boolean => false;
  let connected = DOWN;
  let running: Promise<void> | undefined;

  async function hold(host: Host, lease: AbortSignal, onReady: () => void): Promise<void> {
    connected = DOWN;
    await registerCommands(rest, self.applicationId, commandName).then(
      (changed) => changed && log.info("registered Discord's commands"),
      (err) => log.error({ err }, "could not register Discord's commands"),
    );
    await runGateway(connection, host, AbortSignal.any([lease, stopping.signal]), {
      mayIdentify,
      onReady(probe) {
        connected = probe;
        onReady();
      },
    });
  }

  async function keepRunning(host: Host, onReady: () => void): Promise<void> {
    for (let failures = 0; !stopping.signal.aborted; ) {
      try {
        connected = STANDING_BY;
        await host.alone(stopping.signal, (lease) => hold(host, lease, onReady));
        failures = 0;
      } catch (err) {
        connected = DOWN;
        if (err instanceof UserError) throw err;
        if (stopping.signal.aborted) return;
        log.warn({ err }, "Discord's gateway is not connected, and will be tried again");
        await sleep(backoff(++failures, SECOND, MINUTE), undefined, { signal: stopping.signal }).catch(() => {});
      }
    }
  }

  return {
    start(host) {
      // Known without spending a session on it.
      if (self.readsContent === false) throw new UserError(INTENT_IS_OFF);
      return new Promise((resolve, reject) => {
        setTimeout(resolve, START_WITHIN).unref();
        running = keepRunning(host, resolve).catch((err: unknown) => {
          log.error({ err }, "Discord's gateway has stopped");
          reject(err);
        });
      });
    },
    connected: () => connected(),
    async stop() {
      stopping.abort();
      await running;
    },
  };
}

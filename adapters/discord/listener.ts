import { setTimeout as sleep } from "node:timers/promises";
import { UserError } from "#base/lib/errors.js";
import { backoff, SECOND } from "#base/lib/time.js";
import type { Host, Listener } from "#ports/chat/platform.js";
import { registerCommands } from "./commands.js";
import { type Connection, INTENT_IS_OFF, runGateway } from "./gateway.js";
import { identifyGate } from "./identify.js";

/** Longer than a dead gateway's lease lasts. After it, start-up goes on while the gateway waits for its turn or for Discord. */
const START_WITHIN = 8 * SECOND;

const LONGEST_RETRY = 20 * SECOND;

/** One process at a time holds the gateway. Any other stands by, and takes over when that one goes or loses its session. */
export function createListener(connection: Connection, commandName: string): Listener {
  const { rest, self, log, timing } = connection;
  const stopping = new AbortController();
  const gate = identifyGate(rest, log, timing.betweenSessions);
  // A standby is doing all that it should.
  const STANDING_BY = (): boolean => true;
  const DOWN = (): boolean => false;
  let connected = DOWN;
  let failures = 0;
  let running: Promise<void> | undefined;

  async function hold(host: Host, lease: AbortSignal, onReady: () => void): Promise<void> {
    connected = DOWN;
    await registerCommands(rest, self.applicationId, commandName).then(
      (changed) => changed && log.info("registered Discord's commands"),
      (err) => log.error({ err }, "could not register Discord's commands"),
    );
    await runGateway(connection, host, AbortSignal.any([lease, stopping.signal]), {
      gate,
      onReady(probe) {
        [connected, failures] = [probe, 0];
        onReady();
      },
    });
  }

  async function keepRunning(host: Host, onReady: () => void): Promise<void> {
    while (!stopping.signal.aborted) {
      try {
        connected = STANDING_BY;
        await host.alone(stopping.signal, (lease) => hold(host, lease, onReady));
      } catch (err) {
        connected = DOWN;
        if (err instanceof UserError) throw err;
        if (stopping.signal.aborted) return;
        log.warn({ err }, "Discord's gateway is not connected, and will be tried again");
        await sleep(backoff(++failures, timing.firstRetry, LONGEST_RETRY), undefined, {
          signal: stopping.signal,
        }).catch(() => {});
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

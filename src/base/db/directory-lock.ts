// One process at a time may open an embedded database. The lock is a listening socket in the data directory: the
// system closes it however its owner ends, so a dead owner is told from a live one with no process id and no time-out.
import { createHash } from "node:crypto";
import { once } from "node:events";
import { chmodSync, mkdirSync, mkdtempSync, realpathSync, rmSync, statSync, symlinkSync } from "node:fs";
import { createConnection, createServer, type Server, type Socket } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { codeOf } from "../lib/errors.js";
import { SECOND } from "../lib/time.js";

const SOCKET = "owner.sock";
const LONGEST_SOCKET_PATH = 100;

export type Lock = { held: true; server: Server; release(): void } | { held: false; owner: Socket };

/** A socket's path is limited to about 100 bytes, so a deep directory is reached through a link. */
function addressIn(directory: string): { path: string; discard(): void } {
  if (process.platform === "win32") {
    const name = createHash("sha256").update(realpathSync(directory).toLowerCase()).digest("hex");
    return { path: `\\\\.\\pipe\\countersign-${name}`, discard() {} };
  }
  const path = join(directory, SOCKET);
  if (Buffer.byteLength(path) <= LONGEST_SOCKET_PATH) return { path, discard() {} };
  const shortcut = mkdtempSync(join(tmpdir(), "countersign-"));
  symlinkSync(directory, join(shortcut, "data"));
  return { path: join(shortcut, "data", SOCKET), discard: () => rmSync(shortcut, { recursive: true, force: true }) };
}

/** Keeps two processes that both found a dead owner from each removing the other's new socket. */
async function alone<T>(directory: string, work: () => Promise<T>): Promise<T> {
  const gate = join(directory, "locking");
  const open = (): void => rmSync(gate, { recursive: true, force: true });
  for (;;) {
    try {
      mkdirSync(gate);
      break;
    } catch (error) {
      if (codeOf(error) !== "EEXIST") throw error;
      const since = statSync(gate, { throwIfNoEntry: false })?.mtimeMs ?? Date.now();
      if (Math.abs(Date.now() - since) > 5 * SECOND) open();
      await sleep(20);
    }
  }
  return work().finally(open);
}

async function reach(path: string): Promise<Socket | undefined> {
  const socket = createConnection(path);
  try {
    await once(socket, "connect");
    return socket;
  } catch (error) {
    if (["ENOENT", "ECONNREFUSED", "ENOTSOCK"].includes(codeOf(error) ?? "")) return undefined;
    throw error;
  }
}

/** Takes the directory, or gives a connection to the process that has it. */
export function lockDirectory(directory: string): Promise<Lock> {
  return alone(directory, async () => {
    const { path, discard } = addressIn(directory);
    const owner = await reach(path);
    if (owner) {
      discard();
      return { held: false, owner };
    }
    rmSync(join(directory, SOCKET), { force: true });
    const server = createServer().listen(path);
    await once(server, "listening");
    if (process.platform !== "win32") chmodSync(path, 0o600);
    return {
      held: true,
      server,
      release() {
        server.close();
        discard();
      },
    };
  });
}

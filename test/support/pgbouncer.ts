// The real PgBouncer on loopback, in front of a scratch database.
import { spawn } from "node:child_process";
import { chmodSync, existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { freePort } from "./servers.js";
import { until } from "./wait.js";

const PGBOUNCER = "/usr/sbin/pgbouncer";

export const hasPgBouncer = existsSync(PGBOUNCER);

/** Gives the address that leads through it. */
export async function pgBouncerTo(address, settings) {
  const { hostname, port, username, password } = new URL(address);
  const [folder, listenPort] = [mkdtempSync(join(tmpdir(), "countersign-")), await freePort()];
  chmodSync(folder, 0o755);
  const ini = join(folder, "pgbouncer.ini");
  const server = `host=${hostname} port=${port} user=${username}${password && ` password=${password}`}`;
  const own = `listen_addr = 127.0.0.1\nlisten_port = ${listenPort}\nunix_socket_dir =\nauth_type = any`;
  writeFileSync(ini, `[databases]\n* = ${server}\n[pgbouncer]\n${own}\n${settings}\n`);
  // It refuses to run as root.
  const child = spawn(PGBOUNCER, [...(process.getuid() === 0 ? ["-u", "nobody"] : []), ini]);
  onTestFinished(() => {
    child.kill("SIGKILL");
    rmSync(folder, { recursive: true });
  });
  let log = "";
  child.stderr.on("data", (text) => (log += text));
  await until("PgBouncer to listen", () => log.includes("process up"));
  return Object.assign(new URL(address), { hostname: "127.0.0.1", port: listenPort }).href;
}

// The built `countersign`, as a child process.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { CHILD_FLAGS } from "./node-flags.js";
import { until } from "./wait.js";

const BINARY = fileURLToPath(new URL("../../dist/src/cli/main.js", import.meta.url));

function launch({ cwd, variables, binary = BINARY, nodeOptions = [] }, args) {
  const child = spawn(process.execPath, [...CHILD_FLAGS, ...nodeOptions, binary, ...args], {
    cwd,
    env: { PATH: process.env.PATH, ...variables },
  });
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) child[name].setEncoding("utf8").on("data", (text) => (output[name] += text));
  return { child, output, closed: once(child, "close").then(([status]) => ({ ...output, status })) };
}

export function countersign(where, args, input = "") {
  const { child, closed } = launch(where, args);
  child.stdin.on("error", () => {}).end(input);
  return closed;
}

export async function spawnBot(where, role) {
  const { child, output, closed } = launch(where, ["start", "--role", role]);
  const [, port] = await until("the bot to be ready", () => {
    if (child.exitCode !== null) throw new Error(`The bot exited: ${output.stderr}`);
    return /"port":(\d+).*"msg":"ready"/.exec(output.stderr);
  }).catch((error) => {
    // Left running, it would take CPU and connections from the one that is started in its place.
    child.kill("SIGKILL");
    throw error;
  });
  return {
    url: `http://127.0.0.1:${port}`,
    output,
    closed,
    pid: child.pid,
    signal: (name) => child.kill(name),
    kill(name) {
      child.kill(name);
      return closed;
    },
  };
}

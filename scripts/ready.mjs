// Installs and builds when either is missing or out of date, so that one command works on a fresh clone.
// Standard input and output belong to the command that runs next, and are left alone.
import { spawnSync } from "node:child_process";
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

/** @param {string} path */
const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

/** @param {string} doing @param {string} command */
function run(doing, command) {
  process.stderr.write(`${doing}…\n`);
  const { status, stdout, stderr } = spawnSync(command, { shell: true, stdio: ["ignore", "pipe", "pipe"] });
  if (status === 0) return;
  process.stderr.write(`${stdout}${stderr}\n"${command}" failed, for the reason above.\n`);
  process.exit(1);
}

const installedAt = changedAt("node_modules/.package-lock.json");
if (installedAt < changedAt("package-lock.json") || !changedAt("node_modules/typescript")) {
  run("Installing dependencies (about a minute, the first time)", "npm ci --include=dev --ignore-scripts");
}

const sources = ["src", "adapters", "tools"].flatMap((folder) => [
  folder,
  ...readdirSync(folder, { recursive: true }).map((name) => join(folder, name)),
]);
const builtAt = changedAt("dist/.built");
if ([...sources, "tsconfig.json", "package-lock.json"].some((path) => changedAt(path) > builtAt)) {
  run("Building", "node scripts/build.mjs");
}

import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { expect, test } from "vitest";
import { scratchFolder } from "../support/storage.js";

const BREAKING = {
  "adapters/slack/a.ts": 'export * from "#tools/target/it.js";',
  "adapters/slack/b.ts": 'import "../target/it.js";',
  "adapters/slack/d.ts": 'import { it } from "#engine/target/it.js";',
  "adapters/terminal/a.ts": 'export const other = import("../target/it.js");',
  "adapters/terminal/b.ts": 'import "@slack/bolt";',
  "tools/a.ts": 'import "../adapters/target/it.js";',
  "tools/b.ts": 'import "#app/target/it.js";',
  "src/flow/a/a.ts": 'export type { It } from "#tools/target/it.js";',
  "src/flow/a/b.ts": 'import "../../../adapters/target/it.js";',
  "src/flow/a/c.ts": 'import type { Response } from "openai/resources/responses/responses";',
  "src/flow/a/d.ts": 'import type { It } from "#office/target/it.js";',
  "src/engine/a/a.ts": 'import { type It } from "../../flow/target/it.js";',
  "src/ports/a/a.ts": 'import "#base/db/it.js";',
  "src/base/a/a.ts": 'import "#cli/target/it.js";',
  "src/base/a/b.ts": 'import "#nowhere/it.js";',
  "src/app/a.ts": 'import "@slack/web-api";',
};
const ALLOWED = {
  "src/app/b.ts": 'import "#adapters/target/it.js";\nimport "#tools/target/it.js";',
  "adapters/slack/c.ts": 'import "@slack/bolt";\nimport "#ports/target/it.js";',
  "src/office/a/a.ts": 'import "#flow/target/it.js";\nimport "../target/it.js";',
};
/** No two of these files import each other, but their folders do. */
const CROSSING = {
  "src/flow/left/a.ts": 'import type { It } from "../right/b.js";',
  "src/flow/left/b.ts": "export type It = 1;",
  "src/flow/right/a.ts": 'import type { It } from "../left/b.js";',
  "src/flow/right/b.ts": "export type It = 1;",
};
const TARGETS = ["adapters", "tools", ..."cli app office flow engine ports".split(" ").map((name) => `src/${name}`)]
  .map((folder) => `${folder}/target/it.ts`)
  .concat("src/base/db/it.ts");

/** What the check finds wrong with a tree of these files, each finding by where it starts. */
function findingsIn(files) {
  const cwd = scratchFolder();
  for (const name of [".dependency-cruiser.cjs", "package.json", "scripts/source-aliases.cjs"])
    cpSync(name, join(cwd, name));
  symlinkSync(resolve("node_modules"), join(cwd, "node_modules"));
  for (const [path, text] of [...TARGETS.map((path) => [path, "export type It = 1;"]), ...Object.entries(files)]) {
    mkdirSync(join(cwd, dirname(path)), { recursive: true });
    writeFileSync(join(cwd, path), `${text}\n`);
  }
  const [, ...args] = /depcruise[^&]*/
    .exec(JSON.parse(readFileSync("package.json", "utf8")).scripts.check)[0]
    .trim()
    .split(" ");
  const binary = resolve("node_modules/dependency-cruiser/bin/dependency-cruise.mjs");
  const { status, stdout } = spawnSync(process.execPath, [binary, ...args], {
    cwd,
    encoding: "utf8",
    env: { NO_COLOR: "1" },
  });
  return { status, found: [...stdout.matchAll(/error ([\w-]+): (\S+)/g)].map(([, rule, from]) => ({ rule, from })) };
}

test("npm run check fails on each import that breaks the layering, and on no other", () => {
  const { status, found } = findingsIn({ ...BREAKING, ...ALLOWED });
  const files = found.filter(({ rule }) => rule !== "folders-go-one-way").map(({ from }) => from);
  expect(status).toBeGreaterThan(0);
  expect([...new Set(files)].sort()).toEqual(Object.keys(BREAKING).sort());
});

test("it fails when two folders of one storey import each other", () => {
  const { status, found } = findingsIn({ ...ALLOWED, ...CROSSING });
  expect(status).toBeGreaterThan(0);
  expect(found.map(({ rule, from }) => `${rule} ${from}`).sort()).toEqual([
    "folders-go-one-way src/flow/left",
    "folders-go-one-way src/flow/right",
  ]);
});

test("the linter refuses the one way of importing a type that the check cannot see", () => {
  const cwd = scratchFolder();
  for (const name of ["biome.json", "scripts/no-import-types.grit"]) cpSync(name, join(cwd, name));
  writeFileSync(join(cwd, "a.ts"), 'export type It = import("./b.js").It;\n');
  const args = [resolve("node_modules/@biomejs/biome/bin/biome"), "lint", "--vcs-enabled=false", "a.ts"];
  const { status, stderr } = spawnSync(process.execPath, args, { cwd, encoding: "utf8" });
  expect([status, stderr]).toEqual([1, expect.stringContaining("import type")]);
});

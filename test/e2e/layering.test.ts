import { spawnSync } from "node:child_process";
import { copyFileSync, mkdirSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { expect, test } from "vitest";
import { scratchFolder } from "../support/storage.js";

const BREAKING = {
  "adapters/slack/a.ts": 'export * from "../../tools/index.js";',
  "adapters/slack/b.ts": 'import "../terminal/screen.js";',
  "adapters/terminal/a.ts": 'export const slack = import("../slack/index.js");',
  "adapters/terminal/b.ts": 'import "@slack/bolt";',
  "tools/a.ts": 'import "../adapters/slack/index.js";',
  "tools/b.ts": 'import "../src/app/bot.js";',
  "src/chat/a.ts": 'export type { Shop } from "../../tools/shop.js";',
  "src/chat/b.ts": 'import "../../adapters/slack/index.js";',
  "src/chat/c.ts": 'import "openai/resources/responses/responses";',
  "src/model/a.ts": 'import "../cli/context.js";',
  "src/app/a.ts": 'import "@slack/web-api";',
};
const ALLOWED = {
  "src/app/b.ts": 'import "../../adapters/slack/index.js";\nimport "../../tools/index.js";',
  "adapters/slack/c.ts": 'import "@slack/bolt";\nimport "../../src/chat/events.js";',
};

test("the linter fails on each import that breaks the layering, and on no other", () => {
  const cwd = scratchFolder();
  copyFileSync("biome.json", join(cwd, "biome.json"));
  for (const [path, text] of Object.entries({ ...BREAKING, ...ALLOWED })) {
    mkdirSync(join(cwd, dirname(path)), { recursive: true });
    writeFileSync(join(cwd, path), `${text}\n`);
  }
  const args = [resolve("node_modules/@biomejs/biome/bin/biome"), "lint", "--vcs-enabled=false", "--reporter=github"];
  const { status, stdout } = spawnSync(process.execPath, args, { cwd, encoding: "utf8" });
  const flagged = [...stdout.matchAll(/noRestrictedImports,file=(?:.*?\/)??((?:src|tools|adapters)\/[^,]+)/g)].map(
    (match) => match[1],
  );
  expect([status, flagged.sort()]).toEqual([1, Object.keys(BREAKING).sort()]);
});

// Compiles the source into dist/ and copies the files that it reads at run time.
import { spawnSync } from "node:child_process";
import { chmodSync, cpSync, rmSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
rmSync("dist", { recursive: true, force: true });

const compiler = spawnSync(process.execPath, ["node_modules/typescript/bin/tsc"], { stdio: ["ignore", 2, 2] });
if (compiler.status !== 0) process.exit(1);

for (const asset of ["src/base/db/migrations", "src/flow/conversation/instructions.md", "src/office/eval/suite"]) {
  cpSync(asset, `dist/${asset}`, { recursive: true });
}
const { jsonSchemaOf } = await import("../dist/src/base/config/json-schema.js");
const { configSchema } = await import("../dist/src/base/config/schema.js");
writeFileSync("dist/countersign.schema.json", `${JSON.stringify(jsonSchemaOf(configSchema), null, 2)}\n`);
chmodSync("dist/src/cli/main.js", 0o755);
writeFileSync("dist/.built", "");

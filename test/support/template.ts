// Making an embedded database takes seconds and copying one does not, so one is made for every test to copy.
import { createHash } from "node:crypto";
import {
  appendFileSync,
  copyFileSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
} from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const inRepository = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
const CACHE = inRepository("node_modules/.cache/countersign");

/** Of everything that decides what a new database holds: the migrations, the code that opens it, and the libraries. */
function fingerprint() {
  const sources = readdirSync(inRepository("src/base/db"), { recursive: true })
    .filter((name) => /\.(ts|sql|json)$/.test(name))
    .map((name) => `src/base/db/${name}`);
  const hash = createHash("sha256");
  for (const path of [...sources.sort(), "package-lock.json", "test/support/template.ts"])
    hash.update(path).update(readFileSync(inRepository(path)));
  return hash.digest("hex").slice(0, 16);
}

/** The folder of a migrated, empty database, which is kept from one run to the next. */
export async function templateFolder() {
  const template = join(CACHE, fingerprint());
  if (existsSync(template)) return template;
  mkdirSync(CACHE, { recursive: true });
  const draft = mkdtempSync(`${template}-`);
  try {
    const { openEmbedded } = await import("#base/db/embedded.js");
    await (await openEmbedded(draft, { purpose: "run" })).close();
    // PostgreSQL's template1 and template0 are half of the files, and only `create database` reads them.
    for (const oid of ["1", "4"]) rmSync(join(draft, "postgres/base", oid), { recursive: true });
    // The usual 128 MB would be cleared at each start, which takes longer than most tests.
    appendFileSync(join(draft, "postgres/postgresql.conf"), "shared_buffers = 8MB\n");
    renameSync(draft, template);
  } catch (error) {
    rmSync(draft, { recursive: true, force: true });
    // Another run may have made it meanwhile.
    if (!existsSync(template)) throw error;
  }
  return template;
}

/** Several times as quick as `cpSync`, which looks at each file again and again. */
export function copyFolder(from, to) {
  for (const entry of readdirSync(from, { withFileTypes: true })) {
    const [source, target] = [join(from, entry.name), join(to, entry.name)];
    if (entry.isDirectory()) {
      mkdirSync(target, { mode: 0o700 });
      copyFolder(source, target);
    } else copyFileSync(source, target);
  }
}

import { existsSync, mkdtempSync, rmSync, statfsSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { templateFolder } from "./template.js";

const MEMORY = "/dev/shm";

/** Databases are copied and removed much faster in memory. A container may have little room there, and run no program from it. */
function scratchRoot() {
  if (process.env.SUITE === "package" || process.env.TMPDIR || !existsSync(MEMORY)) return tmpdir();
  const { bavail, bsize } = statfsSync(MEMORY);
  return bavail * bsize > 4 * 2 ** 30 ? MEMORY : tmpdir();
}

export default async function ({ provide }) {
  provide("template", await templateFolder());
  const scratch = mkdtempSync(join(scratchRoot(), "countersign-test-"));
  provide("scratch", scratch);
  // Not in the teardown: Vitest is stopping its workers then, and takes them for stuck if it is kept from hearing them exit.
  process.once("exit", () => rmSync(scratch, { recursive: true, force: true }));
}

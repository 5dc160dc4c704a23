import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { openEmbedded } from "#base/db/embedded.js";

/** Making an embedded database takes seconds and copying one does not, so one is made for every test to copy. */
export default async function ({ provide }) {
  const scratch = mkdtempSync(join(tmpdir(), "countersign-test-"));
  await (await openEmbedded(join(scratch, "template"), { purpose: "run" })).close();
  provide("scratch", scratch);
  return () => rmSync(scratch, { recursive: true, force: true });
}

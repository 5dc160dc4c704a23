import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { join } from "node:path";
import { inject } from "vitest";

const ofThisWorker = () => join(inject("scratch"), String(process.pid));

/** It lasts until its test file has run. */
export const scratchFolder = () => mkdtempSync(join(ofThisWorker(), "t"));

/** Removes what the worker's last test file left, so that a run's databases do not pile up. */
export function emptyScratch() {
  rmSync(ofThisWorker(), { recursive: true, force: true });
  mkdirSync(ofThisWorker());
}

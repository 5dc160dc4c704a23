// Embedded databases that last for one command, each lent to one trial at a time.
import { cpSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Database } from "#base/db/database.js";
import { openEmbedded } from "#base/db/embedded.js";

export class Scratch {
  readonly #folder = mkdtempSync(join(tmpdir(), "countersign-eval-"));
  readonly #opened: Promise<Database>[] = [];
  readonly #free: Database[] = [];
  #template: Promise<string> | undefined;

  async lend<T>(work: (database: Database) => Promise<T>): Promise<T> {
    const database = this.#free.pop() ?? (await this.#open());
    return work(database).finally(() => this.#free.push(database));
  }

  async close(): Promise<void> {
    await Promise.allSettled(this.#opened.map(async (database) => (await database).close()));
    rmSync(this.#folder, { recursive: true, force: true });
  }

  /** Making one takes seconds, and copying one does not. */
  #open(): Promise<Database> {
    const [first, own] = [join(this.#folder, "template"), join(this.#folder, String(this.#opened.length))];
    this.#template ??= openEmbedded(first, { purpose: "run" }).then((made) => made.close().then(() => first));
    const opening = this.#template.then((template) => {
      cpSync(template, own, { recursive: true });
      return openEmbedded(own, { purpose: "run" });
    });
    this.#opened.push(opening);
    return opening;
  }
}

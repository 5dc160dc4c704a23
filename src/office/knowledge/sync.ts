// Keeps a vector store in step with the documents. Each run compares the two afresh, so it finishes what any other left.
import { createHash } from "node:crypto";
import { basename } from "node:path";
import pLimit from "p-limit";
import type { Db } from "#base/db/database.js";
import { allEnded } from "#base/lib/lists.js";
import type { Progress } from "#base/lib/progress.js";
import { oneLine } from "#base/lib/text.js";
import type { Copy, CopyLabel, VectorStore } from "#ports/model/vector-store.js";
import { type Held, listDocuments, sectionsOfDocument } from "./reads.js";

const AT_ONCE = 4;

export interface Synced {
  uploaded: number;
  removed: number;
  /** One line for each document that the store lacks. */
  faults: string[];
}

const digestOf = (text: string): string => createHash("sha256").update(text).digest("hex").slice(0, 32);
const labelOf = ({ path, fingerprint }: Held): CopyLabel => ({
  document: digestOf(path),
  version: digestOf(fingerprint),
});

/** The text that was read from it, so that any kind of file can be searched, and none need still be on disk. */
async function markdownOf(db: Db, { path }: Held): Promise<string> {
  return (await sectionsOfDocument(db, path)).map(({ title, body }) => `# ${title}\n\n${body}\n`).join("\n");
}

/** After a failure nothing more is started, since the provider would fail on the rest too. */
async function inTurns<T>(all: readonly T[], work: (each: T) => Promise<void>): Promise<void> {
  const limit = pLimit(AT_ONCE);
  let failed = false;
  async function take(each: T): Promise<void> {
    if (failed) return;
    await work(each).catch((error: unknown) => {
      failed = true;
      throw error;
    });
  }
  await allEnded(all.map((each) => limit(take, each)));
}

export async function syncVectorStore(
  db: Db,
  store: VectorStore,
  progressFor: (total: number) => Progress,
): Promise<Synced> {
  const synced: Synced = { uploaded: 0, removed: 0, faults: [] };
  const copies = new Map<string, Copy[]>();
  // The store is read first, so that what another run adds meanwhile is not taken for a stray.
  for (const copy of await store.list()) copies.set(copy.document, [...(copies.get(copy.document) ?? []), copy]);
  const held = await listDocuments(db);
  const wanted = new Set(held.map((document) => labelOf(document).document));

  /** An earlier version stays until the new one can be searched. */
  async function bringUpToDate(document: Held): Promise<void> {
    const label = labelOf(document);
    const earlier = copies.get(label.document) ?? [];
    const kept = earlier.find(({ version, status }) => version === label.version && status !== "failed");
    const copy = await store.settle(
      kept ?? (await store.add(label, basename(document.source), await markdownOf(db, document))),
    );
    const name = oneLine(document.source);
    if (copy.status === "indexing") return void synced.faults.push(`The provider is still indexing ${name}.`);
    if (copy.status === "failed") {
      synced.faults.push(`The provider could not index ${name} (${copy.problem ?? "it gave no reason"}).`);
      return store.remove(copy);
    }
    for (const other of earlier) if (other !== kept) await store.remove(other);
    if (kept?.status !== "ready") synced.uploaded++;
  }

  const strays = [...copies.values()].flat().filter(({ document }) => !wanted.has(document));
  const progress = progressFor(strays.length + held.length);
  try {
    await inTurns(strays, async (copy) => {
      await store.remove(copy);
      synced.removed++;
      progress.tick();
    });
    await inTurns(held, (document) => bringUpToDate(document).then(() => progress.tick(document.source)));
  } finally {
    progress.done();
  }
  return synced;
}

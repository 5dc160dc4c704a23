import type { Db } from "#base/db/database.js";
import { inBatches } from "#base/lib/lists.js";
import type { Progress } from "#base/lib/progress.js";
import type { Embedder } from "#ports/model/embedder.js";
import { idsWithoutVector, textsById } from "./reads.js";
import { pack } from "./vectors.js";
import { saveVectors } from "./writes.js";

const AT_ONCE = 100;

/** Gives a vector to each section that lacks one, and says how many. Each batch is saved, so a failed run can be resumed. */
export async function embedMissing(db: Db, embedder: Embedder, begin: (total: number) => Progress): Promise<number> {
  const ids = await idsWithoutVector(db, embedder.model);
  const progress = begin(ids.length);
  let embedded = 0;
  try {
    for (const batch of inBatches(ids, AT_ONCE)) {
      const texts = await textsById(db, batch);
      const embeddings = await embedder.embed(texts.map(({ title, body }) => `${title}\n\n${body}`));
      if (!embeddings) break;
      const packed = texts.map(({ digest }, i) => ({ digest, vector: pack(embeddings[i] ?? []) }));
      await saveVectors(db, embedder.model, packed);
      embedded += texts.length;
      for (const _ of batch) progress.tick();
    }
    return embedded;
  } finally {
    progress.done();
  }
}

import type { Db } from "#base/db/database.js";
import { inBatches } from "#base/lib/lists.js";
import { type Language, languageNamed } from "./languages.js";
import { countByLanguage, idsWithVector, revisionOf, vectorsById } from "./reads.js";
import { unpack, type Vector } from "./vectors.js";

/** What every search needs to know about the sections as a whole. */
export interface Catalogue {
  total: number;
  languages: Language[];
  /** By section, from the configured model only. */
  vectors: ReadonlyMap<number, Vector>;
}

/** A section never changes under its id, so only the vectors of new ones are read. */
async function loadVectors(db: Db, model: string, known: Catalogue["vectors"]): Promise<Catalogue["vectors"]> {
  const ids = new Set(await idsWithVector(db, model));
  const vectors = new Map([...known].filter(([id]) => ids.has(id)));
  const missing = [...ids].filter((id) => !vectors.has(id));
  for (const batch of inBatches(missing, 500))
    for (const { id, vector } of await vectorsById(db, model, batch)) vectors.set(id, unpack(vector));
  return vectors;
}

/** Keeps the catalogue in memory until any process changes the documents. It is `undefined` before the first of them. */
export function watchCatalogue(db: Db, model: string | undefined): () => Promise<Catalogue | undefined> {
  let latest: { revision: number; catalogue: Promise<Catalogue> } | undefined;
  let vectors: Catalogue["vectors"] = new Map();

  async function load(): Promise<Catalogue> {
    const counts = await countByLanguage(db);
    if (model) vectors = await loadVectors(db, model, vectors);
    const total = counts.reduce((sum, { sections }) => sum + sections, 0);
    return { total, vectors, languages: counts.map(({ language }) => languageNamed(language)) };
  }

  return async () => {
    const revision = await revisionOf(db);
    if (revision === undefined) return undefined;
    if (latest?.revision !== revision) latest = { revision, catalogue: load() };
    return latest.catalogue.catch((error: unknown) => {
      latest = undefined;
      throw error;
    });
  };
}

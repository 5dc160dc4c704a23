// Searches the team's documents, by words and by meaning.
import type { Db } from "#base/db/database.js";
import { rootCause } from "#base/lib/errors.js";
import type { Logger } from "#base/lib/log.js";
import type { Article } from "#ports/knowledge/section.js";
import type { Embedder } from "#ports/model/embedder.js";
import { type Catalogue, watchCatalogue } from "./catalogue.js";
import { ENGLISH, languageNamed } from "./languages.js";
import { merge, rank, shortList, weigh } from "./ranking.js";
import { postingsOf, type StoredSection, sectionsById } from "./reads.js";
import { countTerms, indexTerms, soughtIn, stressed } from "./terms.js";
import { nearest, pack, unpack } from "./vectors.js";

interface Options {
  db: Db;
  log: Logger;
  embedder?: Embedder;
  /** Searched until the first real document is added, and never after. */
  samples?: readonly Article[];
}

export type Search = (question: string, most?: number) => Promise<Article[]>;

const SHORT_LIST = 60;
const NEAREST = 20;
const MOST = 3;

export function amongSamples(samples: readonly Article[], question: string, most = MOST): Article[] {
  const counts = samples.map((sample) => countTerms({ ...sample, source: "" }, ENGLISH));
  const postings = new Map<string, number[]>();
  for (const [id, each] of counts.entries())
    for (const term of indexTerms(each)) postings.set(term, [...(postings.get(term) ?? []), id]);
  const words = weigh(soughtIn(question, [ENGLISH]), postings, samples.length);
  const listed = shortList(words, postings, SHORT_LIST);
  return rank(words, new Map([...counts.entries()].filter(([id]) => listed.includes(id))))
    .flatMap((id) => samples[id] ?? [])
    .slice(0, most);
}

async function byWords(db: Db, question: string, { total, languages }: Catalogue): Promise<StoredSection[]> {
  const sought = soughtIn(question, languages);
  const terms = new Set(sought.flatMap(({ stems, starts }) => [...stems, ...starts]));
  const postings = await postingsOf(db, [...terms, ...[...terms].map(stressed)]);
  const words = weigh(sought, postings, total);
  const listed = await sectionsById(db, shortList(words, postings, SHORT_LIST));
  listed.sort((a, b) => a.id - b.id);
  return rank(words, new Map(listed.map((each) => [each, countTerms(each, languageNamed(each.language))])));
}

/** The best sections first. Any of a question's words will do, since it has many that its answer lacks. */
export function createSearch({ db, log, embedder, samples = [] }: Options): Search {
  const currentCatalogue = watchCatalogue(db, embedder?.model);

  async function byMeaning(question: string, { vectors }: Catalogue): Promise<number[]> {
    if (!embedder || vectors.size === 0) return [];
    try {
      const [embedding] = (await embedder.embed([question], { hurried: true })) ?? [];
      return embedding ? nearest(unpack(pack(embedding)), vectors, NEAREST) : [];
    } catch (error) {
      log.warn({ cause: rootCause(error).message }, "a question could not be embedded, so only its words were sought");
      return [];
    }
  }

  return async (question, most = MOST) => {
    if (!question.trim()) return [];
    const catalogue = await currentCatalogue();
    if (!catalogue) return amongSamples(samples, question, most);
    const [near, worded] = await Promise.all([byMeaning(question, catalogue), byWords(db, question, catalogue)]);
    const read = [...worded, ...(near.length > 0 ? await sectionsById(db, near) : [])];
    const byId = new Map(read.map((section) => [section.id, section]));
    return merge([worded.map(({ id }) => id), near])
      .flatMap((id) => byId.get(id) ?? [])
      .filter((a, i, all) => all.findIndex((b) => a.title === b.title && a.body === b.body) === i)
      .slice(0, most)
      .map(({ title, body, source }) => ({ title, body, source, sample: false }));
  };
}

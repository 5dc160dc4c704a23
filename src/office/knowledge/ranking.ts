// BM25 in two passes: the index alone gives a short list, and only those sections are read and scored in full. Pure.
import { type Sought, stressed } from "./terms.js";

/** The ids of the sections that have each term. */
export type Postings = ReadonlyMap<string, readonly number[]>;

/** The terms of one word, each with what a match on it is worth. Only the best of them counts. */
export interface Weighted {
  terms: [term: string, worth: number][];
  faint: boolean;
}

const [K1, B] = [1.2, 0.5];
const [START_WORTH, FAINT_WORTH, STRESSED_WORTH] = [0.5, 0.25, 1.6];
/** The usual constant of reciprocal rank fusion. */
const FUSION = 60;

export function weigh(sought: readonly Sought[], postings: Postings, total: number): Weighted[] {
  const countOf = (term: string): number => postings.get(term)?.length ?? 0;
  const rarity = (count: number): number => Math.log(1 + (Math.max(total - count, 0) + 0.5) / (count + 0.5));
  return sought.map(({ stems, starts, faint }) => {
    // A word is as common as its commonest stem, or another language's odd stem of it would outrank the right one.
    const count = Math.max(0, ...stems.map(countOf));
    const worth = (term: string, share: number): [string, number] => [
      term,
      rarity(Math.max(count, countOf(term))) * share * (faint ? FAINT_WORTH : 1),
    ];
    return {
      faint,
      terms: [...stems.map((term) => worth(term, 1)), ...starts.map((term) => worth(term, START_WORTH))],
    };
  });
}

export function best<Id>(scores: Iterable<[Id, number]>, most: number): Id[] {
  return [...scores]
    .sort((a, b) => b[1] - a[1])
    .slice(0, most)
    .map(([id]) => id);
}

export function shortList(words: readonly Weighted[], postings: Postings, most: number): number[] {
  const scores = new Map<number, number>();
  for (const { terms, faint } of words.toSorted((a, b) => Number(a.faint) - Number(b.faint))) {
    const counted = new Set<number>();
    const both = terms.flatMap(([term, worth]): Weighted["terms"] => [
      [stressed(term), worth * STRESSED_WORTH],
      [term, worth],
    ]);
    for (const [term, worth] of both.sort((a, b) => b[1] - a[1])) {
      for (const id of postings.get(term) ?? []) {
        if (counted.has(id) || (faint && !scores.has(id))) continue;
        counted.add(id);
        scores.set(id, (scores.get(id) ?? 0) + worth);
      }
    }
  }
  return best(scores, most);
}

const sum = (numbers: Iterable<number>): number => [...numbers].reduce((a, b) => a + b, 0);

export function rank<Id>(words: readonly Weighted[], candidates: ReadonlyMap<Id, ReadonlyMap<string, number>>): Id[] {
  const average = sum([...candidates.values()].map((counts) => sum(counts.values()))) / candidates.size;
  const scores = [...candidates].map(([id, counts]): [Id, number] => {
    const damping = K1 * (1 - B + (B * sum(counts.values())) / average);
    const share = (count = 0): number => count / (count + damping);
    const each = words.map(({ terms }) =>
      Math.max(0, ...terms.map(([term, worth]) => worth * share(counts.get(term)))),
    );
    return [id, sum(each)];
  });
  return best(scores, scores.length);
}

/** By place alone, since the rankings' own scores cannot be compared. The earlier ranking wins a tie. */
export function merge<Id>(rankings: readonly (readonly Id[])[]): Id[] {
  const scores = new Map<Id, number>();
  for (const ranking of rankings)
    for (const [place, id] of ranking.entries()) scores.set(id, (scores.get(id) ?? 0) + 1 / (FUSION + place));
  return best(scores, scores.size);
}

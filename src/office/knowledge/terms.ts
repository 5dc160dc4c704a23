// What a section is indexed under, and what a question is looked up by. Pure.
// PostgreSQL's own text search is not used: it cannot split Chinese or Japanese, keeps accents without an extension,
// and ranks a rare word no higher than a common one.
import { LRUCache } from "lru-cache";
import { type Section, TRAIL } from "#ports/knowledge/section.js";
import { detect, ENGLISH, type Language, languageOfWord, UNKNOWN } from "./languages.js";
import { type Word, wordsOf } from "./words.js";

/** One word of a question, with each term that it may be indexed under. */
export interface Sought {
  stems: string[];
  /** Its first letters, which also find what the stemmer misses, and compounds. */
  starts: string[];
  faint: boolean;
}

const HEADING_WEIGHT = 3;
const MOST_SOUGHT = 48;

const stems = new LRUCache<string, string>({ max: 50_000 });

function stemOf({ text, kind }: Word, language: Language): string {
  if (kind === "gram" || text.length < 3 || /\d/.test(text)) return text;
  const key = `${language.name} ${text}`;
  const stem = stems.get(key) ?? (languageOfWord(text, language).stem(text) || text);
  stems.set(key, stem);
  return stem;
}

function startOf({ text }: Word, language: Language): string[] {
  const length = language === ENGLISH ? 6 : 5;
  return text.length >= length && !/\d/.test(text) ? [`${text.slice(0, length)}*`.toWellFormed()] : [];
}

/** Some lists hold words such as "account" and "days", so only their short words are dropped. */
function isDropped({ text, kind }: Word, language: Language): boolean {
  return kind === "word" && language.stops.has(text) && (language.stops === ENGLISH.stops || text.length <= 3);
}

const textsOf = (words: readonly Word[]): string[] => words.map(({ text }) => text);

export const languageOf = (text: string): Language | undefined => detect(textsOf(wordsOf(text.slice(0, 1000))), 3);

/** How often each term occurs, the section's own heading counting for more. The file's name counts as text. */
export function countTerms(
  { title, body, source }: Section & { source: string },
  language: Language,
): Map<string, number> {
  const counts = new Map<string, number>();
  const headings = title.split(TRAIL);
  const fields: [string, number][] = [
    [headings.pop() ?? "", HEADING_WEIGHT],
    [`${headings.join(" ")} ${source.replace(/^.*\/|\.\w+$/g, "")} ${body}`, 1],
  ];
  for (const [text, weight] of fields) {
    for (const word of wordsOf(text)) {
      if (isDropped(word, language)) continue;
      for (const term of [stemOf(word, language), ...startOf(word, language)])
        counts.set(term, (counts.get(term) ?? 0) + weight);
    }
  }
  return counts;
}

/** The mark of a term that a section is about, and does not only mention. */
export const stressed = (term: string): string => `${term}!`;

export function indexTerms(counts: ReadonlyMap<string, number>): string[] {
  return [...counts].flatMap(([term, count]) => (count >= HEADING_WEIGHT ? [term, stressed(term)] : [term]));
}

/** A question is too short to be sure of its language, so each word is sought as every language in `held` would stem it. */
export function soughtIn(question: string, held: readonly Language[]): Sought[] {
  const words = [...new Map(wordsOf(question.slice(0, 5000)).map((word) => [word.text, word])).values()];
  const own = detect(textsOf(words), 1, [ENGLISH, ...held]) ?? UNKNOWN;
  const sought = words
    .filter((word) => !isDropped(word, own))
    .map((word) => ({
      stems: [...new Set(held.map((language) => stemOf(word, language)))],
      starts: [...new Set(held.flatMap((language) => startOf(word, language)))],
      faint: word.faint === true || own.stops.has(word.text),
    }));
  const distinct = [...new Map(sought.map((each) => [each.stems.join(), each])).values()];
  const allFaint = distinct.every(({ faint }) => faint);
  return distinct
    .map((each) => ({ ...each, faint: each.faint && !allFaint }))
    .sort((a, b) => Number(a.faint) - Number(b.faint))
    .slice(0, MOST_SOUGHT);
}

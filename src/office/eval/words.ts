/** Of the scripts that put spaces between words. In any other, a word can start anywhere. */
const LETTER = "[\\p{sc=Latin}\\p{sc=Cyrillic}\\p{sc=Greek}\\p{N}]";
const EDGE = `(?:(?<!${LETTER})|(?!${LETTER}))`;

/** Finds any of these in any letter case, but not inside a longer word. */
export function wholeWords(phrases: readonly string[]): RegExp {
  const escaped = phrases.map((phrase) => phrase.replace(/[.*+?^${}()|[\]\\]/g, "\\$&"));
  return new RegExp(`${EDGE}(?:${escaped.join("|") || "(?!)"})${EDGE}`, "giu");
}

// Finds the words of a text in any script. Pure.

export interface Word {
  text: string;
  /** A `gram` is one or two characters of a script that has no spaces, or that joins particles to its words. */
  kind: "word" | "acronym" | "gram";
  /** It says too little to make a match by itself. */
  faint?: boolean;
}

const UNSPACED_LETTER =
  "[\\p{sc=Han}\\p{sc=Hiragana}\\p{sc=Katakana}ー\\p{sc=Hangul}\\p{sc=Thai}\\p{sc=Lao}\\p{sc=Khmer}\\p{sc=Myanmar}]";
const SPACED = `(?:(?!${UNSPACED_LETTER})[\\p{L}\\p{N}\\p{M}]){1,60}`;
const TOKEN = new RegExp(`(${UNSPACED_LETTER}+)|${SPACED}(?:[-'’]${SPACED}){0,5}`, "gu");

const PLAIN: Record<string, string> = { ß: "ss", æ: "ae", œ: "oe", ø: "o", ł: "l", đ: "d", ı: "i", ς: "σ", ё: "е" };

/** In small letters, and without the accents and vowel points that people leave out when they type. */
export function bare(word: string): string {
  const small = word.toLowerCase();
  if (/^\p{ASCII}*$/u.test(small)) return small;
  return small
    .replace(/[ßæœøłđıςё’]/g, (letter) => PLAIN[letter] ?? "'")
    .normalize("NFD")
    .replace(/(?<=[\p{sc=Latin}\p{sc=Greek}\p{sc=Arabic}\p{sc=Hebrew}])\p{M}+/gu, "")
    .normalize();
}

/** Every pair of neighbours. No dictionary is needed, so a text and a question are always split alike. */
function gramsOf(run: string): Word[] {
  const letters = [...run];
  if (letters.length === 1) return [{ text: run, kind: "gram", faint: /\p{sc=Hiragana}/u.test(run) }];
  const pairs = letters.slice(1).map((letter, i) => `${letters[i]}${letter}`);
  const singles = letters.filter((letter) => /[\p{sc=Han}\p{sc=Hangul}]/u.test(letter));
  return [
    ...pairs.map((text): Word => ({ text, kind: "gram", faint: /^\p{sc=Hiragana}+$/u.test(text) })),
    ...singles.map((text): Word => ({ text, kind: "gram", faint: true })),
  ];
}

/** "e-mail" is also found as "email", and "l'article" or "customer's" by the longer part. */
function formsOf(token: string): string[] {
  const parts = bare(token).split("-");
  const forms = parts.length > 1 ? [...parts, parts.join("")] : parts;
  return forms.map((form) =>
    !form.includes("'") || form.endsWith("n't")
      ? form
      : form.split("'").reduce((a, b) => (b.length > a.length ? b : a)),
  );
}

export function wordsOf(text: string): Word[] {
  const normal = text.replace(/[\p{Cf}\u0640™℠]/gu, "").normalize("NFKC");
  return [...normal.matchAll(TOKEN)].flatMap(([token, run]): Word[] => {
    if (run) return gramsOf(run);
    const kind = /^[A-Z]{2,3}$/.test(token) ? "acronym" : "word";
    return formsOf(token).map((form) => ({ text: form, kind }));
  });
}

// The languages whose inflections and stop words are known.
import { stemmer as arabic } from "@orama/stemmers/arabic";
import { stemmer as bulgarian } from "@orama/stemmers/bulgarian";
import { stemmer as danish } from "@orama/stemmers/danish";
import { stemmer as dutch } from "@orama/stemmers/dutch";
import { stemmer as english } from "@orama/stemmers/english";
import { stemmer as finnish } from "@orama/stemmers/finnish";
import { stemmer as french } from "@orama/stemmers/french";
import { stemmer as german } from "@orama/stemmers/german";
import { stemmer as greek } from "@orama/stemmers/greek";
import { stemmer as hungarian } from "@orama/stemmers/hungarian";
import { stemmer as indian } from "@orama/stemmers/indian";
import { stemmer as indonesian } from "@orama/stemmers/indonesian";
import { stemmer as italian } from "@orama/stemmers/italian";
import { stemmer as norwegian } from "@orama/stemmers/norwegian";
import { stemmer as portuguese } from "@orama/stemmers/portuguese";
import { stemmer as romanian } from "@orama/stemmers/romanian";
import { stemmer as russian } from "@orama/stemmers/russian";
import { stemmer as spanish } from "@orama/stemmers/spanish";
import { stemmer as swedish } from "@orama/stemmers/swedish";
import { stemmer as turkish } from "@orama/stemmers/turkish";
import { stemmer as ukrainian } from "@orama/stemmers/ukrainian";
import { stopwords as arabicStops } from "@orama/stopwords/arabic";
import { stopwords as bulgarianStops } from "@orama/stopwords/bulgarian";
import { stopwords as danishStops } from "@orama/stopwords/danish";
import { stopwords as dutchStops } from "@orama/stopwords/dutch";
import { stopwords as englishStops } from "@orama/stopwords/english";
import { stopwords as finnishStops } from "@orama/stopwords/finnish";
import { stopwords as frenchStops } from "@orama/stopwords/french";
import { stopwords as germanStops } from "@orama/stopwords/german";
import { stopwords as greekStops } from "@orama/stopwords/greek";
import { stopwords as hungarianStops } from "@orama/stopwords/hungarian";
import { stopwords as indianStops } from "@orama/stopwords/indian";
import { stopwords as indonesianStops } from "@orama/stopwords/indonesian";
import { stopwords as italianStops } from "@orama/stopwords/italian";
import { stopwords as norwegianStops } from "@orama/stopwords/norwegian";
import { stopwords as portugueseStops } from "@orama/stopwords/portuguese";
import { stopwords as romanianStops } from "@orama/stopwords/romanian";
import { stopwords as russianStops } from "@orama/stopwords/russian";
import { stopwords as spanishStops } from "@orama/stopwords/spanish";
import { stopwords as swedishStops } from "@orama/stopwords/swedish";
import { stopwords as turkishStops } from "@orama/stopwords/turkish";
import { stopwords as ukrainianStops } from "@orama/stopwords/ukrainian";
import { bare } from "./words.js";

export interface Language {
  name: string;
  /** Matches a word in its alphabet. */
  script: RegExp;
  stops: ReadonlySet<string>;
  stem(word: string): string;
}

function language(name: string, stem: Language["stem"], stops: string[], script = /\p{sc=Latin}/u): Language {
  return { name, stem, script, stops: new Set(stops.map(bare)) };
}

const CYRILLIC = /\p{sc=Cyrillic}/u;

/** These stemmers leave the plural of a short word as it is. */
const singular = (word: string): string => word.replace(/(?<=...)s$/, "");

export const ENGLISH = language("english", english, [...englishStops, "a", "please"]);

/** For a language that is not listed, or too little text to tell. */
export const UNKNOWN: Language = { ...ENGLISH, name: "unknown" };

/** The earlier one wins a tie. */
const LANGUAGES: readonly Language[] = [
  ENGLISH,
  language("german", (word) => german(word.replace(/(?<=[aou])e/g, "")), germanStops),
  language("spanish", (word) => singular(spanish(word)), spanishStops),
  language("french", (word) => singular(french(word)), frenchStops),
  language("portuguese", (word) => singular(portuguese(word)), portugueseStops),
  language("italian", italian, italianStops),
  language("dutch", dutch, dutchStops),
  language("swedish", swedish, swedishStops),
  language("danish", danish, danishStops),
  language("norwegian", norwegian, norwegianStops),
  language("finnish", finnish, finnishStops),
  language("turkish", turkish, turkishStops),
  language("romanian", romanian, romanianStops),
  language("hungarian", hungarian, hungarianStops),
  language("indonesian", indonesian, indonesianStops),
  language("russian", russian, russianStops, CYRILLIC),
  language("ukrainian", ukrainian, ukrainianStops, CYRILLIC),
  language("bulgarian", bulgarian, bulgarianStops, CYRILLIC),
  language("greek", greek, greekStops, /\p{sc=Greek}/u),
  language("arabic", arabic, arabicStops, /\p{sc=Arabic}/u),
  language("hindi", indian, indianStops, /\p{sc=Devanagari}/u),
];

export const languageNamed = (name: string): Language => LANGUAGES.find((each) => each.name === name) ?? UNKNOWN;

/** The one that has the most of these words as stop words, if it has enough. */
export function detect(words: readonly string[], least: number, among = LANGUAGES): Language | undefined {
  const distinct = [...new Set(words.slice(0, 300))].filter((word) => word.length > 1);
  const counted = among.map((each) => ({ each, count: distinct.filter((word) => each.stops.has(word)).length }));
  const [best] = counted.sort((a, b) => b.count - a.count);
  return best && best.count >= least ? best.each : undefined;
}

/** A word in another alphabet than its text's is taken for the commonest language of that alphabet. */
export function languageOfWord(word: string, ofText: Language): Language {
  return ofText.script.test(word) ? ofText : (LANGUAGES.find(({ script }) => script.test(word)) ?? UNKNOWN);
}

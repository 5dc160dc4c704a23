import { stripVTControlCharacters } from "node:util";
import { analyse } from "chardet";
import iconv from "iconv-lite";
import { decode, encodingOf, firstAmbiguousLine } from "../lib/read-text.js";
import { damaged, type Reading, Unreadable } from "./content.js";

const WESTERN = "windows-1252";
const SAMPLE = 64 * 1024;

/** The detector gives an ISO name until it meets a byte that only Windows uses, but such files come from Windows. */
const WINDOWS: Record<string, string> = {
  "iso-8859-1": WESTERN,
  "iso-8859-2": "windows-1250",
  "iso-8859-7": "windows-1253",
  "iso-8859-8": "windows-1255",
  "iso-8859-9": "windows-1254",
};

/** With no mark, UTF-16 that starts in another alphabet shows in its spaces and line breaks, whose other byte is zero. */
function unmarkedUtf16(bytes: Buffer): string | undefined {
  const start = bytes.subarray(0, 2000);
  const zeros = (parity: number): number => start.filter((byte, i) => byte === 0 && i % 2 === parity).length;
  const [even, odd] = [zeros(0), zeros(1)];
  const isPadding = start.includes(Buffer.alloc(3));
  if (isPadding || Math.max(even, odd) < Math.max(2, start.length / 100, 3 * Math.min(even, odd))) return undefined;
  return odd > even ? "utf-16le" : "utf-16be";
}

function guessCodePage(bytes: Buffer): string {
  const from = Math.max(0, bytes.findIndex((byte) => byte > 0x7f) - 1000);
  const sample = bytes.subarray(from, from + SAMPLE);
  const guesses = analyse(sample)
    .map(({ name, confidence }) => ({ name: WINDOWS[name.toLowerCase()] ?? name.toLowerCase(), confidence }))
    .filter(({ name }) => !/^(utf|ascii)/.test(name) && iconv.encodingExists(name));
  const western = guesses.find(({ name }) => name === WESTERN)?.confidence ?? 0;
  const [best] = guesses;
  const line = firstAmbiguousLine(bytes);
  const isLatin = /^windows-125[047]$/.test(best?.name ?? "");
  const stands = best && best.confidence >= Math.max(25, western + 10) && (line || isLatin || best.confidence > 90);
  if (stands && !decode(bytes, best.name).includes("\ufffd")) return best.name;
  if (!line) return WESTERN;
  throw new Unreadable(`has letters on line ${line} whose encoding cannot be told; save it as UTF-8`);
}

function isBinary(text: string): boolean {
  const start = stripVTControlCharacters(text.slice(0, SAMPLE));
  const odd = start.match(/(?!\s)[\p{Cc}\ufffd]/gu)?.length ?? 0;
  return odd > 2 + start.length / 25;
}

/** Unicode is recognised whatever the file declares, since an editor leaves a declaration as it was. */
export function decodeText(bytes: Buffer, { encoding, onGuess }: Reading, declared?: string): string {
  const found = encodingOf(bytes);
  const unicode = /^utf-(16|32)/.test(found) ? found : (unmarkedUtf16(bytes) ?? found);
  const rough = decode(bytes, unicode === WESTERN ? "latin1" : unicode);
  if (isBinary(unicode === WESTERN ? rough.replace(/[\x80-\x9f]/g, " ") : rough)) throw damaged();
  if (unicode !== WESTERN) return rough;
  if (encoding) return decode(bytes, encoding);
  // As in a browser, a page that says Latin-1 means Windows-1252.
  if (declared && !/^utf|ascii/i.test(declared) && iconv.encodingExists(declared))
    return decode(bytes, /^(iso-?8859-1|latin1)$/i.test(declared) ? WESTERN : declared);
  const guess = guessCodePage(bytes);
  onGuess?.(guess);
  return decode(bytes, guess);
}

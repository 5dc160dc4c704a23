// A PDF has no headings or paragraphs, only text placed on a page. Both are told from its size, font and spacing.
import { oneLine, plural, shorten } from "../lib/text.js";
import { type Content, type Reading, Unreadable } from "./content.js";
import { heading, plainLine, readsAsHeading } from "./markdown.js";
import { type Piece, pagesOf } from "./pdf-worker.js";

interface Line {
  text: string;
  size: number;
  fonts: Set<string>;
  /** Whether there is more space above it than between the lines of a paragraph. */
  apart: boolean;
}

const PAGE_NUMBER = /^(page )?\d{1,4}( ?(of|\/) ?\d+)?$|^- ?\d+ ?-$/i;

function commonest<T>(pieces: readonly Piece[], keyOf: (piece: Piece) => T): T | undefined {
  const letters = new Map<T, number>();
  for (const piece of pieces) letters.set(keyOf(piece), (letters.get(keyOf(piece)) ?? 0) + piece.str.trim().length);
  return [...letters].sort((a, b) => b[1] - a[1])[0]?.[0];
}

const sizeOf = (pieces: readonly Piece[]): number => commonest(pieces, ({ size }) => Math.round(size)) ?? 0;

function linesOf(page: readonly Piece[]): Line[] {
  const groups: Piece[][] = [[]];
  for (const piece of page) {
    groups.at(-1)?.push(piece);
    if (piece.hasEOL) groups.push([]);
  }
  let above = Number.POSITIVE_INFINITY;
  const lines = groups.flatMap((pieces) => {
    const inked = pieces.filter(({ str }) => str.trim());
    if (!inked[0]) return [];
    const size = sizeOf(inked);
    const apart = Math.abs(above - inked[0].y) > size * 1.7;
    above = inked[0].y;
    const text = oneLine(pieces.map(({ str }) => str).join(""));
    return [{ text, size, apart, fonts: new Set(inked.map(({ fontName }) => fontName)) }];
  });
  return lines.filter(({ text }, i) => !((i === 0 || i === lines.length - 1) && PAGE_NUMBER.test(text)));
}

/** A running header or footer is kept only where it first stands. */
function withoutRunningLines(pages: readonly Line[][]): Line[] {
  const edges = new Map<string, Line[]>();
  for (const line of pages.flatMap((lines) => (lines.length > 2 ? [...lines.slice(0, 1), ...lines.slice(-1)] : [])))
    edges.set(line.text, [...(edges.get(line.text) ?? []), line]);
  const running = [...edges.values()].filter(({ length }) => length >= 3 && length > pages.length / 2);
  const repeats = new Set(running.flatMap((lines) => lines.slice(1)));
  return pages.flat().filter((line) => !repeats.has(line));
}

function toMarkdown(lines: readonly Line[], pieces: readonly Piece[]): string {
  const [bodySize, bodyFont = ""] = [sizeOf(pieces), commonest(pieces, ({ fontName }) => fontName)];
  const isLarge = ({ size, text }: Line): boolean => size >= bodySize * 1.15 && text.length <= 150;
  const sizes = [...new Set(lines.filter(isLarge).map(({ size }) => size))].sort((a, b) => b - a);

  function depthOf(line: Line, next: Line | undefined): number {
    if (isLarge(line)) return sizes.indexOf(line.size) + 1;
    const standsOut = line.apart && line.size >= bodySize && !line.fonts.has(bodyFont) && next?.fonts.has(bodyFont);
    return standsOut && readsAsHeading(line.text) ? sizes.length + 1 : 0;
  }

  const blocks: { depth: number; lines: string[] }[] = [];
  for (const [i, line] of lines.entries()) {
    const [depth, last] = [depthOf(line, lines[i + 1]), blocks.at(-1)];
    if (last?.depth === depth && !line.apart) last.lines.push(line.text);
    else blocks.push({ depth, lines: [line.text] });
  }
  return blocks
    .map(({ depth, lines }) => (depth > 0 ? heading(depth, lines.join(" ")) : lines.map(plainLine).join("\n")))
    .join("\n\n")
    .replace(/(?<=\p{Ll})-\n(?=\p{Ll})/gu, "-")
    .replace(/(?<=[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}])\n(?=[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}])/gu, "");
}

export async function readPdf(bytes: Buffer, { warn }: Reading): Promise<Content> {
  const pieces = await pagesOf(bytes);
  const pages = pieces.map(linesOf);
  const blank = pages.flatMap((lines, i) => (lines.some(({ text }) => /[\p{L}\p{N}]/u.test(text)) ? [] : [i + 1]));
  if (blank.length === pages.length)
    throw new Unreadable("has no text that can be read, so it is probably scanned; run it through OCR first");
  if (blank.length > 0)
    warn(`has ${plural(blank.length, "page")} with no text, perhaps scanned: ${shorten(blank.join(", "), 60)}`);
  return { kind: "prose", markdown: toMarkdown(withoutRunningLines(pages), pieces.flat()) };
}

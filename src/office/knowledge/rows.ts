import type { Table } from "#base/documents/content.js";
import { oneLine, shorten } from "#base/lib/text.js";
import type { Section } from "#ports/knowledge/section.js";

const NAMES_A_ROW = /^(title|question|subject|heading|topic|name|titel|frage|titre|título|titulo|pregunta)$/i;

const filled = (cells: readonly string[]): number => cells.filter(Boolean).length;

const isLabel = (cell: string): boolean => cell.length <= 40 && !/^[^\p{L}]+$|[.?!]$/u.test(cell);

/** A title, a date or a note above the header fills fewer cells than the rows below do. */
function headerIndex(rows: readonly string[][]): number {
  const start = rows.slice(0, 40);
  const below = start.slice(start.length / 2).map(filled);
  const usual = below.sort((a, b) => a - b)[Math.floor(below.length / 2)] ?? 0;
  const at = start.findIndex((cells, i) => {
    const next = start[i + 1] ?? [];
    const fullerHeaderFollows = filled(next) > filled(cells) && filled(next) === usual && next.every(isLabel);
    return filled(cells) > usual / 2 && !fullerHeaderFollows;
  });
  return Math.max(0, at);
}

/** Each row is a section, with its values named by the header so that it can be read alone. */
export function rowSections({ rows: all }: Table): Section[] {
  const rows = all.filter(filled);
  const at = headerIndex(rows);
  const hasHeader = at < rows.length - 1;
  const header = hasHeader ? (rows[at] ?? []).map((name) => shorten(oneLine(name), 200)) : [];
  const naming = header.findIndex((name) => NAMES_A_ROW.test(name));
  return rows.slice(hasHeader ? at + 1 : 0).map((cells) => ({
    title: shorten(cells[naming] || cells.find((cell) => /\p{L}/u.test(cell)) || cells.find(Boolean) || "", 120),
    body: cells.flatMap((cell, i) => (cell ? [header[i] ? `${header[i]}: ${cell}` : cell] : [])).join("\n"),
  }));
}

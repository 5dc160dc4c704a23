import { CsvError, parse } from "csv-parse/sync";
import { type Content, tooLarge, Unreadable } from "./content.js";

const DELIMITERS = ["\t", ";", ",", "|"];
const MOST_ROWS = 200_000;
const LENIENT = { relax_quotes: true, relax_column_count: true, skip_empty_lines: true, record_delimiter: "\n" };

function widthsUnder(text: string, delimiter: string): number[] {
  const rows = parse(text, { ...LENIENT, delimiter, to: 100, skip_records_with_error: true });
  return rows.map((cells) => cells.length);
}

/** The one that gives the most rows of one width. Commas in prose or in amounts give rows of many. */
function delimiterOf(text: string): string | undefined {
  const start = text.slice(0, 200_000);
  const fits = DELIMITERS.flatMap((delimiter) => {
    const widths = widthsUnder(start, delimiter);
    const split = widths.filter((width) => width > 1);
    if (split.length < widths.length / 2) return [];
    return [...new Set(split)].map((width) => ({ delimiter, width, rows: split.filter((w) => w === width).length }));
  });
  return fits.sort((a, b) => b.rows - a.rows || b.width - a.width)[0]?.delimiter;
}

export function fromCsv(whole: string): Content {
  // Excel names the delimiter in a first line of its own.
  const [hint = "", named] = /^"?sep=(.)"?\n/i.exec(whole) ?? [];
  // A table that was copied from a chat may still be in its code fence.
  const text = whole.slice(hint.length).replace(/^```\w*\n(.*)\n```\n?$/s, "$1");
  const delimiter = named ?? delimiterOf(text) ?? "\x1f";
  const read = (options: { ltrim?: boolean; quote?: false }): string[][] =>
    parse(text, { ...LENIENT, delimiter, to: MOST_ROWS + 1, ...options });
  // Files with tabs are mostly written with no quoting, so a stray quotation mark in one is only text.
  const attempts = delimiter === "\t" ? [{}, { quote: false as const }] : [{ ltrim: true }, {}];
  for (const options of attempts) {
    try {
      const rows = read(options);
      if (rows.length > MOST_ROWS) throw tooLarge();
      return { kind: "tables", tables: [{ rows: rows.map((cells) => cells.map((cell) => cell.trim())) }] };
    } catch (error) {
      if (!(error instanceof CsvError)) throw error;
    }
  }
  const line = text.split("\n").findLastIndex((each) => each.split('"').length % 2 === 0) + (hint ? 2 : 1);
  throw new Unreadable(`is damaged: the quotation mark on line ${Math.max(line, 1)} is never closed`);
}

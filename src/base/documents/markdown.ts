// Writes the Markdown that other formats are turned into.
import { oneLine } from "../lib/text.js";

/** Keeps a line of plain text from being taken for a heading, or from opening a block that would hide the next one. */
export const plainLine = (line: string): string => line.replace(/^(?=#{1,6}(\s|$)|```|~~~|[=-]+\s*$)/, "\\");

export const heading = (depth: number, text: string): string => `${"#".repeat(Math.min(depth, 6))} ${oneLine(text)}`;

export function table(rows: readonly string[][]): string {
  const filled = rows.map((cells) => cells.map(oneLine)).filter((cells) => cells.some(Boolean));
  const lines = filled.map((cells) => `| ${cells.map((cell) => cell.replaceAll("|", "\\|")).join(" | ")} |`);
  const rule = `|${" --- |".repeat(filled[0]?.length ?? 0)}`;
  return lines.length > 1 ? lines.toSpliced(1, 0, rule).join("\n") : lines.join("");
}

/** Where a document marks no headings, a line set apart from the rest is taken for one if it reads like one. */
export const readsAsHeading = (line: string): boolean =>
  line.length <= 100 && /\p{L}/u.test(line) && !/[.,;。、]$|\n/.test(line);

/** Plain text marks a heading by underlining it, as Markdown does, or by putting it in capitals after an empty line. */
export function fromPlainText(text: string): string {
  const lines = text.split("\n");
  const isHeading = (line: string, i: number): boolean =>
    readsAsHeading(line.trim()) &&
    /^(\d[\d.]* )?\p{Lu}{3}[\p{Lu}\d &,'’/?:-]*$/u.test(line.trim()) &&
    !lines[i - 1]?.trim() &&
    !/^[=-]+\s*$/.test(lines[i + 1] ?? "");
  return lines.map((line, i) => (isHeading(line, i) ? heading(2, line) : line)).join("\n");
}

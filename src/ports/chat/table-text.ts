// Markdown tables, for places that cannot draw one. Pure.
import type { Nodes, Table } from "mdast";
import stringWidth from "string-width";
import { oneLine } from "#base/lib/text.js";

function textOf(node: Nodes): string {
  const inner = "children" in node ? node.children.map(textOf).join("") : "value" in node ? node.value : "";
  return "url" in node && node.url !== inner ? `${inner} (${node.url})` : inner;
}

export const cellsOf = (table: Table): string[][] =>
  table.children.map((row) => row.children.map((cell) => oneLine(textOf(cell))));

/** Lines that align in a fixed-width font, or `undefined` if they would be wider than `most` columns. */
export function alignTable(table: Table, most: number): string[] | undefined {
  const [head = [], ...body] = cellsOf(table);
  const widths = head.map((_, i) => Math.max(...[head, ...body].map((row) => stringWidth(row[i] ?? ""))));
  const line = (row: readonly string[]): string =>
    widths
      .map((width, i) => {
        const cell = row[i] ?? "";
        const gap = " ".repeat(width - stringWidth(cell));
        return table.align?.[i] === "right" ? gap + cell : cell + gap;
      })
      .join("  ");
  const rule = line(widths.map((width) => "-".repeat(width)));
  return rule.length > most ? undefined : [line(head), rule, ...body.map(line)].map((each) => each.trimEnd());
}

/** Each row as `Heading: value, Heading: value`, for a table that is too wide to align. */
export function listRows([head = [], ...body]: readonly string[][]): string[] {
  return body.map((row) =>
    row.flatMap((cell, i) => (cell ? [head[i] ? `${head[i]}: ${cell}` : cell] : [])).join(" · "),
  );
}

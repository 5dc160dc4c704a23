import type { Nodes } from "mdast";
import { printable } from "#base/lib/text.js";
import { parseMarkdown } from "#ports/chat/markdown.js";
import { alignTable, cellsOf, listRows } from "#ports/chat/table-text.js";
import { type Style, wrap } from "./style.js";

/** Past this, nesting is shown as the text that it is. */
const DEEPEST = 12;

/** Each value is cleaned after parsing, because an entity can spell a control code. */
function inline(node: Nodes, style: Style, depth = 0): string {
  const { colours } = style;
  const inner =
    "children" in node && depth < DEEPEST ? node.children.map((child) => inline(child, style, depth + 1)).join("") : "";
  switch (node.type) {
    case "strong":
    case "heading":
      return colours.bold(inner);
    case "emphasis":
      return colours.italic(inner);
    case "inlineCode":
      return colours.isColorSupported ? colours.cyan(printable(node.value)) : `\`${printable(node.value)}\``;
    case "link":
      return inner === node.url ? inner : `${inner} (${printable(node.url)})`;
    case "image":
    case "definition":
      return printable(node.url);
    case "break":
      return "\n";
    default:
      return "value" in node ? printable(node.value) : inner;
  }
}

function blocks(nodes: readonly Nodes[], source: string, style: Style, depth: number): string[] {
  const { colours, width } = style;
  const inside = (children: readonly Nodes[], margin: number): string[] =>
    blocks(children, source, { colours, width: width - margin }, depth + 1);

  function block(node: Nodes): string[] {
    if (depth > DEEPEST)
      return wrap(printable(source.slice(node.position?.start.offset, node.position?.end.offset)), width);
    if (node.type === "thematicBreak") return [colours.dim("─".repeat(Math.max(width, 3)))];
    if (node.type === "table")
      return alignTable(node, width) ?? listRows(cellsOf(node)).flatMap((row) => wrap(`• ${row}`, width));
    if (node.type === "blockquote") return inside(node.children, 2).map((line) => `${colours.dim("▎")} ${line}`);
    if (node.type === "code")
      return printable(node.value)
        .split("\n")
        .map((line) => `  ${colours.cyan(line)}`);
    if (node.type !== "list") return wrap(inline(node, style), width);
    return node.children.flatMap((item, i) => {
      const mark = node.ordered ? `${(node.start ?? 1) + i}. ` : "• ";
      const lines = inside(item.children, mark.length).filter(Boolean);
      return lines.map((line, n) => (n === 0 ? mark : " ".repeat(mark.length)) + line);
    });
  }

  return nodes.flatMap((node, i) => (i ? ["", ...block(node)] : block(node)));
}

export function drawMarkdown(markdown: string, style: Style): string[] {
  return blocks(parseMarkdown(markdown).children, markdown, style, 0);
}

// Discord's Markdown lacks tables, images, rules and small headings. Pure.
import { idIn, isGroup } from "#ports/chat/access.js";
import { type Located, locateNodes } from "#ports/chat/markdown.js";
import type { Part } from "#ports/chat/outgoing.js";
import { alignTable, cellsOf, listRows } from "#ports/chat/table-text.js";

/** A wider code block wraps, which undoes its columns. */
const WIDEST_TABLE = 64;

/** Text that stays text. An underscore inside a word formats nothing, and is left alone so that ids can be copied. */
export function literal(text: string): string {
  return text.replace(
    /[\\*~|`[\]<]|(?<![\p{L}\d])_|_(?![\p{L}\d])|^(?:#{1,3}|-#?|>+)$|^(?:#{1,3}|-#?|>+)(?= )/gmu,
    "\\$&",
  );
}

/** The invisible character keeps the text from closing the block. */
export const codeBlock = (text: string): string => `\`\`\`\n${text.replace(/``(?=`)/g, "``\u2060")}\n\`\`\``;

export function drawPart(part: Part): string {
  if (typeof part === "string") return literal(part);
  if ("time" in part) return `<t:${Math.floor(Date.parse(part.time) / 1000)}:f>`;
  if ("link" in part) return `[${literal(part.label)}](<${part.link}>)`;
  return `<@${isGroup(part.mention) ? "&" : ""}${idIn(part.mention)}>`;
}

function replacementFor({ node, depth }: Located, source: string): string | undefined {
  if (node.type === "thematicBreak") return "────────";
  if (node.type === "image") return `[${literal(node.alt || "image")}](<${node.url}>)`;
  if (node.type === "heading" && node.depth > 3) return `**${source.replace(/^#+\s*|\s*#*$/g, "")}**`;
  // Discord shows a link whose text is an address as raw Markdown, and knows no titles.
  if (node.type === "link" && /^\[https?:/.test(source)) return `<${node.url}>`;
  if (node.type === "link" && node.title) return `${source.slice(0, source.lastIndexOf("]("))}](<${node.url}>)`;
  if (node.type !== "table" || depth > 0) return undefined;
  const lines = alignTable(node, WIDEST_TABLE);
  return lines
    ? codeBlock(lines.join("\n"))
    : listRows(cellsOf(node))
        .map((row) => `- ${literal(row)}`)
        .join("\n");
}

export function forDiscord(markdown: string): string {
  let [result, from] = ["", 0];
  for (const located of locateNodes(markdown)) {
    const replacement =
      located.start < from ? undefined : replacementFor(located, markdown.slice(located.start, located.end));
    if (replacement === undefined) continue;
    result += markdown.slice(from, located.start) + replacement;
    from = located.end;
  }
  return result + markdown.slice(from);
}

import { type Located, locateNodes } from "./markdown.js";

/** A fenced code block or a table. A cut between `from` and `to` must close it, and open it again in the next message. */
interface Fence {
  start: number;
  from: number;
  to: number;
  end: number;
  open: string;
  close: string;
}

const INLINE = new Set(["inlineCode", "link", "image", "strong", "emphasis"]);
const graphemes = new Intl.Segmenter("en", { granularity: "grapheme" });

/** A table that is cut gets its headings again. */
function tableOf(text: string, { node, start, end, depth }: Located, limit: number): Fence[] {
  const from = node.type === "table" && depth === 0 ? node.children[1]?.position?.start.offset : undefined;
  if (from === undefined || from - start > limit / 2) return [];
  return [{ start, from, to: end, end, open: text.slice(start, from), close: "" }];
}

function fenceOf(text: string, { node, start, end }: Located, limit: number): Fence[] {
  const source = text.slice(start, end);
  const marker = node.type === "code" ? /^(`{3,}|~{3,})/.exec(source)?.[0] : undefined;
  if (node.type !== "code" || !marker || !source.includes("\n")) return [];
  // Inside a quote or a list, each line of the block starts with its container's marks or indent.
  const margin = text.slice(text.lastIndexOf("\n", start) + 1, start).replace(/[^>\t]/g, " ");
  const lastLine = source.lastIndexOf("\n");
  const closed = new RegExp(`^[\\s>]*${marker}+\\s*$`).test(source.slice(lastLine));
  const indent = margin.length > 3 && !margin.includes(">") ? "" : margin;
  const open = `${indent}${marker}${node.lang ?? ""}\n`;
  const close = `\n${margin}${marker}`;
  if (open.length + close.length > limit / 2) return [];
  return [{ start, from: start + source.indexOf("\n") + 1, to: closed ? start + lastLine : end, end, open, close }];
}

/** The best place to cut after `from` and no later than `last`: between blocks, else lines, else words, else letters. */
function bestCut(
  text: string,
  from: number,
  last: number,
  nodes: readonly Located[],
  fences: readonly Fence[],
): number {
  const near = nodes.filter(({ start, end }) => end >= from && start <= last);
  const spans = near.filter(({ node }) => INLINE.has(node.type));
  const blockEnds = new Set(near.filter(({ node, depth }) => !depth && node.type !== "heading").map(({ end }) => end));
  const onFenceLine = (at: number): boolean =>
    fences.some((fence) => (at > fence.start && at <= fence.from) || (at >= fence.to && at < fence.end));
  const inSpan = (at: number): boolean => spans.some(({ start, end }) => at > start && at < end);
  const inCode = (at: number): boolean => fences.some(({ start, end }) => at > start && at < end);
  // What follows a cut starts a line, where these marks would open a block that the writer did not mean.
  const startsBlock = (at: number): boolean => /^\s*(```|~~~|[-+*>#]+\s|\d+[.)]\s)/.test(text.slice(at, at + 12));
  const betweenWords = (at: number): boolean => text[at] === " " && !startsBlock(at);

  const half = from + Math.floor((last - from) / 2);
  const choices: [earliest: number, fits: (at: number) => boolean][] = [
    [half, (at) => blockEnds.has(at)],
    [half, (at) => text[at] === "\n" && !inSpan(at)],
    [half, (at) => betweenWords(at) && !inSpan(at) && !inCode(at)],
    [from, (at) => text[at] === "\n"],
    [from, (at) => betweenWords(at) && !inSpan(at)],
    [from, betweenWords],
  ];
  for (const [earliest, fits] of choices) {
    for (let at = last; at > earliest; at--) if (fits(at) && !onFenceLine(at)) return at;
  }
  const letter = graphemes.segment(text.slice(from, last + 2)).containing(last - from)?.index ?? 0;
  const cut = letter > 0 ? from + letter : last - (/[\udc00-\udfff]/.test(text[last] ?? "") ? 1 : 0);
  const fence = fences.find(
    ({ start, from: code, to, end }) => (cut > start && cut <= code) || (cut >= to && cut < end),
  );
  const clear = fence && (cut >= fence.to ? fence.to - 1 : fence.start);
  return clear !== undefined && clear > from && text.slice(from, clear).isWellFormed() ? clear : cut;
}

/** Cuts Markdown into pieces of at most `limit` characters. Nothing but white space at the cuts is lost, and code stays fenced. */
export function splitMarkdown(markdown: string, limit: number): string[] {
  const text = markdown
    .replace(/\r\n?/g, "\n")
    .replace(/^\s*\n/, "")
    .trimEnd();
  if (text.length <= limit) return text ? [text] : [];
  const nodes = locateNodes(text);
  const allFences = nodes.flatMap((node) => [...fenceOf(text, node, limit), ...tableOf(text, node, limit)]);
  const pieces: string[] = [];
  let from = 0;
  let reopen = "";
  while (reopen.length + text.length - from > limit) {
    const fences = allFences.filter(({ start, end }) => end > from && start < from + limit);
    const room = limit - reopen.length - Math.max(0, ...fences.map((fence) => fence.close.length));
    const cut = bestCut(text, from, from + Math.max(room, 2), nodes, fences);
    const fence = fences.find((each) => cut > each.from && cut < each.to);
    pieces.push(fence ? reopen + text.slice(from, cut) + fence.close : (reopen + text.slice(from, cut)).trimEnd());
    reopen = fence?.open ?? "";
    const gap = fence ? /\n?/y : /\s*\n| */y;
    gap.lastIndex = cut;
    from = cut + (gap.exec(text)?.[0].length ?? 0);
  }
  return [...pieces, reopen + text.slice(from)].filter((piece) => piece.trim());
}

// Splits a document into the passages that a search gives back. Pure.
import { fromMarkdown } from "mdast-util-from-markdown";
import type { Content } from "#base/documents/content.js";
import { cut, oneLine, printable, shorten, storable } from "#base/lib/text.js";
import { locateNodes } from "#ports/chat/markdown.js";
import { type Section, TRAIL } from "#ports/knowledge/section.js";
import { rowSections } from "./rows.js";

const LONGEST = 2000;
const BREAKS = [/\n\n/g, /\n/g, /[.!?]\s|[。！？]/g, /\s/g];

/** Only headings are wanted. The rest is most of the parser's time, and a stray HTML block would hide them. */
const BLOCKS_ONLY = {
  disable: {
    null: [
      "attention",
      "autolink",
      "blockQuote",
      "codeText",
      "definition",
      "htmlFlow",
      "htmlText",
      "list",
      "labelStartImage",
      "labelStartLink",
      "labelEnd",
    ],
  },
};

function wordsOfHeading(source: string): string {
  const line = cut(source, 500).replace(/\{#[\w-]+\}\s*$/, "");
  if (!/[*_`[<&\\\n]/.test(line)) return oneLine(line.replace(/^\s*#+|\s#+\s*$/g, ""));
  const words = locateNodes(line).map(({ node }) =>
    node.type === "text" || node.type === "inlineCode" ? node.value : "",
  );
  return oneLine(words.join(""));
}

function withoutFrontMatter(markdown: string): { text: string; title?: string } {
  const [matter = ""] = /^---[ \t]*\n[\w-]+:.*\n(?:.*\n){0,100}?---[ \t]*(?:\n|$)/.exec(markdown) ?? [];
  const title = /^title:(.+)$/m.exec(matter)?.[1]?.trim();
  return { text: markdown.slice(matter.length), title: title?.replace(/^(["'])(.*)\1$/, "$2") };
}

function byHeadings(markdown: string, name: string, declared?: string): Section[] {
  const { text, title = declared } = withoutFrontMatter(markdown.trimStart());
  const headings = fromMarkdown(text, { extensions: [BLOCKS_ONLY] }).children.flatMap((node) => {
    const [start = 0, end = 0] = [node.position?.start.offset, node.position?.end.offset];
    // A rule under a paragraph or a list item makes it a heading too, which its author did not mean.
    const isMeant = end - start <= 300 && !/^[-*>] |\n.*\n|\.\n/.test(text.slice(start, end));
    return node.type === "heading" && isMeant ? [{ depth: node.depth, start, end }] : [];
  });
  const found = [{ title: title ?? name, body: text.slice(0, headings[0]?.start).trim() }].filter(({ body }) => body);
  let trail = title && !headings.some(({ depth }) => depth === 1) ? [{ depth: 0, words: title }] : [];
  for (const [i, { depth, start, end }] of headings.entries()) {
    const [words, next] = [wordsOfHeading(text.slice(start, end)), headings[i + 1]];
    trail = [...trail.filter((above) => above.depth < depth), { depth, words }];
    // A heading with nothing under it is kept, unless it lives on in the titles of those below.
    const body = text.slice(end, next?.start).trim() || (next && next.depth > depth ? "" : words);
    const titles = new Set(trail.map((each) => each.words).filter(Boolean));
    if (body) found.push({ title: [...titles].join(TRAIL) || name, body });
  }
  return found;
}

function breakIn(text: string): number {
  const window = cut(text, LONGEST);
  for (const pattern of BREAKS) {
    const last = [...window.matchAll(pattern)].at(-1);
    if (last && last.index > LONGEST / 3) return last.index + last[0].length;
  }
  return window.length;
}

/** A table that is split has its header repeated. */
function inPieces(body: string): string[] {
  const pieces: string[] = [];
  let [at, header] = [0, ""];
  while (at < body.length) {
    const rest = body.slice(at, at + LONGEST + 1);
    const length = rest.length > LONGEST ? breakIn(rest) : rest.length;
    const piece = (rest.startsWith("|") ? header : "") + rest.slice(0, length);
    const lastBlock = piece.split("\n\n").at(-1) ?? "";
    header = /^\|.{1,400}\n\|[ :|-]{1,400}\n/m.exec(lastBlock)?.[0] ?? "";
    pieces.push(piece.trim());
    at += length;
  }
  return pieces.filter(Boolean);
}

const clean = (text: string): string =>
  storable(printable(text.replaceAll("\f", "\n")))
    .split("\n")
    .map((line) => line.trimEnd())
    .join("\n")
    .normalize();

function wholeSections(content: Content, name: string): Section[] {
  switch (content.kind) {
    case "prose":
      return byHeadings(clean(content.markdown), name, content.title);
    case "tables":
      return content.tables.flatMap(rowSections);
    case "verbatim":
      return [{ title: name, body: content.text }];
  }
}

/** `name` is the title of whatever stands under no heading. */
export function sectionsOf(content: Content, name: string): Section[] {
  return wholeSections(content, name).flatMap(({ title, body }) =>
    inPieces(clean(body)).map((piece) => ({ title: shorten(oneLine(clean(title)), 300), body: piece })),
  );
}

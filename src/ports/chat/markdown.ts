import type { Nodes, Root } from "mdast";
import { fromMarkdown } from "mdast-util-from-markdown";
import { gfmTableFromMarkdown } from "mdast-util-gfm-table";
import { gfmTable } from "micromark-extension-gfm-table";

export const parseMarkdown = (markdown: string): Root =>
  fromMarkdown(markdown, { extensions: [gfmTable()], mdastExtensions: [gfmTableFromMarkdown()] });

/** A node, with where it stands in the source. */
export interface Located {
  node: Nodes;
  start: number;
  end: number;
  /** 0 for a top-level block. */
  depth: number;
}

/** Every node of the text, in source order, parents first. */
export function locateNodes(markdown: string): Located[] {
  const found: Located[] = [];
  // A stack of our own, because quotes can be nested more deeply than calls can.
  const stack = parseMarkdown(markdown).children.map((node: Nodes) => ({ node, depth: 0 }));
  stack.reverse();
  for (let next = stack.pop(); next; next = stack.pop()) {
    const { node, depth } = next;
    found.push({ node, depth, start: node.position?.start.offset ?? 0, end: node.position?.end.offset ?? 0 });
    if (!("children" in node)) continue;
    for (const child of node.children.toReversed()) stack.push({ node: child, depth: depth + 1 });
  }
  return found;
}

import { oneLine } from "../lib/text.js";
import type { Content, Reading } from "./content.js";
import { decodeText } from "./decode.js";
import { heading, plainLine, table } from "./markdown.js";
import { type Attributes, scan } from "./markup.js";

const UNSEEN = /^(script|style|noscript|template|svg|nav|iframe|object|select|xml)$/;
const BLOCK =
  /^(p|div|section|article|main|aside|header|footer|blockquote|[uod]l|li|d[dt]|pre|hr|h[1-6]|table|caption|figure|figcaption|details|summary|address|form|fieldset|body)$/;

const isUnseen = (name: string, { role, hidden }: Attributes): boolean =>
  UNSEEN.test(name) || role === "navigation" || (hidden !== undefined && hidden !== "until-found");

function fromHtml(html: string): Content {
  const blocks: string[] = [];
  const links: (string | undefined)[] = [];
  let [text, title, bullet, latest] = ["", "", "", ""];
  let [inTitle, inPre, depth] = [false, false, 0];
  let rows: string[][] = [];
  let row: string[] | undefined;

  function flush(): void {
    const lines = text.split("\n").map(oneLine).filter(Boolean);
    text = "";
    if (lines.length === 0) return;
    blocks.push(depth > 0 ? heading(depth, lines.join(" ")) : bullet + lines.map(plainLine).join("\n"));
    bullet = "";
  }

  function endTable(): void {
    if (rows.length > 0) blocks.push(table(rows));
    [rows, row] = [[], undefined];
  }

  function boundary(name: string): void {
    // A table with a heading or another table in it only lays out the page.
    if (/^(table|h[1-6])$/.test(name)) endTable();
    if (!BLOCK.test(name)) return;
    if (row || (depth > 0 && !/^h[1-6]$/.test(name))) text += " ";
    else flush();
  }

  scan(html, "html", {
    open(name, attributes) {
      if (isUnseen(name, attributes)) return "skip";
      boundary(name);
      if (/^h[1-6]$/.test(name)) depth = Number(name[1]);
      else if (name === "title") inTitle = true;
      else if (name === "pre") inPre = true;
      else if (name === "br") text += "\n";
      else if (name === "li" && !row) bullet = "- ";
      else if (name === "a") links.push(attributes.href);
      else if (name === "tr") {
        flush();
        row = [];
        rows.push(row);
      }
      return undefined;
    },
    text(piece) {
      latest = piece;
      if (inTitle) title += piece;
      else text += inPre ? piece : piece.replace(/\s+/g, " ");
    },
    close(name) {
      boundary(name);
      if (/^h[1-6]$/.test(name)) depth = 0;
      else if (name === "title") inTitle = false;
      else if (name === "pre") inPre = false;
      else if (name === "li") bullet = "";
      else if (name === "tr") row = undefined;
      else if (name === "a") {
        const address = links.pop() ?? "";
        if (depth === 0 && /^https?:\/\//.test(address) && latest !== address) text += ` (${address})`;
      } else if (/^t[dh]$/.test(name)) {
        if (!row) return flush();
        row.push(text);
        text = "";
      }
    },
  });
  flush();
  endTable();
  return { kind: "prose", markdown: blocks.filter(Boolean).join("\n\n"), title: oneLine(title) || undefined };
}

export function readHtml(bytes: Buffer, reading: Reading): Content {
  const declared = /(?:charset|encoding)\s*=\s*["']?([\w-]+)/i.exec(bytes.toString("latin1", 0, 4096))?.[1];
  return fromHtml(decodeText(bytes, reading, declared));
}

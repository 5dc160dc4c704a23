import { type Content, damaged, Unreadable } from "./content.js";
import { heading, plainLine, readsAsHeading, table } from "./markdown.js";
import { attributesOf, scan } from "./markup.js";
import { openArchive } from "./office.js";

interface Paragraph {
  text: string;
  /** Of a heading. The title is 1, so that "Heading 1" stands under it. */
  depth?: number;
  listed?: boolean;
  allBold: boolean;
}

/** Deleted or moved text, earlier formatting, tab stops, ruby, and the second copy of a text box. */
const UNSEEN = /^(del|moveFrom|[pr]PrChange|tabs|rt|Fallback)$/;

const isOn = (value: string | undefined): boolean => !/^(0|false|off)$/.test(value ?? "");
const depthOfLevel = (level: string | undefined): number | undefined =>
  Number(level) < 9 ? Number(level) + 2 : undefined;

function depthOfName(name = ""): number | undefined {
  const [, level] = /^heading ?(\d)$/i.exec(name) ?? [];
  if (level) return Number(level) + 1;
  return /^title$/i.test(name) ? 1 : undefined;
}

/** A style's id is in the author's language, but its name is always in English. */
function headingStyles(xml: string): Map<string, number | undefined> {
  const depths = new Map<string, number | undefined>();
  let id = "";
  scan(xml, "xml", {
    open(name, { styleId, val = "" }) {
      if (name === "style") id = styleId ?? "";
      else if (name === "name") depths.set(id, depthOfName(val));
      else if (name === "basedOn") depths.set(id, depths.get(id) ?? depths.get(val));
      else if (name === "outlineLvl") depths.set(id, depthOfLevel(val));
      return undefined;
    },
  });
  return depths;
}

/** A table is given as its Markdown. */
function blocksOf(xml: string, styles: Map<string, number | undefined>): (Paragraph | string)[] {
  const blocks: (Paragraph | string)[] = [];
  const open: Paragraph[] = [];
  let rows: string[][] = [];
  let [tables, inText, run] = [0, false, { bold: false, hidden: false }];

  function endTable(): void {
    if (rows.length > 0) blocks.push(table(rows));
    rows = [];
  }

  scan(xml, "xml", {
    open(name, { val }) {
      if (UNSEEN.test(name)) return "skip";
      const paragraph = open.at(-1);
      if (name === "p") open.push({ text: "", allBold: true });
      else if (name === "tbl") tables++;
      else if (name === "tr" && tables === 1) rows.push([]);
      else if (name === "tc" && tables === 1) rows.at(-1)?.push("");
      else if (name === "r") run = { bold: false, hidden: false };
      else if (name === "b") run.bold = isOn(val);
      else if (name === "vanish") run.hidden = isOn(val);
      else if (name === "t") inText = true;
      else if (!paragraph) return undefined;
      else if (name === "pStyle") paragraph.depth = styles.get(val ?? "") ?? depthOfName(val);
      else if (name === "outlineLvl") paragraph.depth = depthOfLevel(val);
      else if (name === "numPr") paragraph.listed = true;
      else if (name === "tab") paragraph.text += " ";
      else if (name === "noBreakHyphen") paragraph.text += "-";
      else if (name === "br" || name === "cr") paragraph.text += "\n";
      return undefined;
    },
    text(text) {
      const paragraph = open.at(-1);
      if (!paragraph || !inText || run.hidden) return;
      paragraph.text += text;
      paragraph.allBold &&= run.bold || !text.trim();
    },
    close(name) {
      if (name === "t") inText = false;
      if (name === "tbl" && --tables === 0) endTable();
      const paragraph = name === "p" ? open.pop() : undefined;
      if (!paragraph?.text.trim()) return;
      const row = rows.at(-1);
      if (row) row.push(`${row.pop() ?? ""} ${paragraph.text}`);
      else blocks.push({ ...paragraph, text: paragraph.text.trim() });
    },
  });
  return blocks;
}

function toMarkdown(blocks: (Paragraph | string)[]): string {
  const paragraphs = blocks.filter((block) => typeof block !== "string");
  const depths = [...new Set(paragraphs.flatMap(({ depth }) => depth ?? []))].sort((a, b) => a - b);
  const byBold = !depths.some((depth) => depth > 1) && !paragraphs.every(({ allBold }) => allBold);
  const written = blocks.map((block) => {
    if (typeof block === "string") return block;
    const { text, depth, listed, allBold } = block;
    if (depth) return heading(depths.indexOf(depth) + 1, text);
    if (byBold && allBold && readsAsHeading(text)) return heading(2, text);
    return (listed ? "- " : "") + text.split("\n").map(plainLine).join("\n");
  });
  return written.filter(Boolean).join("\n\n");
}

export async function readDocx(bytes: Buffer): Promise<Content> {
  const archive = await openArchive(bytes);
  const parts = attributesOf(await archive.read("_rels/.rels"), "Relationship");
  const main = parts.find(({ Type }) => Type?.endsWith("/officeDocument"))?.Target ?? "word/document.xml";
  const body = await archive.read(main.replace(/^\//, ""));
  if (!/document>$/.test(body.trimEnd().slice(-20))) throw damaged();
  const styles = headingStyles(await archive.read("word/styles.xml"));
  const notes = [await archive.read("word/footnotes.xml"), await archive.read("word/endnotes.xml")];
  const markdown = toMarkdown([body, ...notes].flatMap((xml) => blocksOf(xml, styles)));
  if (!markdown && /:(drawing|pict)\b/.test(body))
    throw new Unreadable("holds only pictures, as a scanned document does; run it through OCR first");
  return { kind: "prose", markdown };
}

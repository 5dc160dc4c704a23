// Reads a document as text. Each format's reader is imported only when a file needs it.
import { UserError } from "../lib/errors.js";
import { oneLine } from "../lib/text.js";
import { type Content, damaged, LONGEST_TEXT, locked, type Reading, tooLarge, Unreadable } from "./content.js";
import { decodeText } from "./decode.js";
import { type Kind, kindOf } from "./kinds.js";
import { fromPlainText } from "./markdown.js";

// biome-ignore lint/suspicious/noControlCharactersInRegex: a terminal's colour codes, as in a saved log
const COLOURS = /\x1b\[[\d;]{0,40}m/g;

/** A file that was only renamed is read as what it is. */
function checked(kind: Kind, bytes: Buffer): Kind {
  const start = bytes.toString("latin1", 0, 1024);
  if (start.startsWith("%PDF-") || (kind === "pdf" && start.includes("%PDF-"))) return "pdf";
  if (start.startsWith("PK\x03\x04")) {
    if (kind === "docx" || kind === "xlsx") return kind;
    return bytes.includes("xl/workbook.xml") ? "xlsx" : "docx";
  }
  // Office keeps both its old formats and its encrypted files in this container.
  if (start.startsWith("\xd0\xcf\x11\xe0"))
    throw bytes.includes("EncryptedPackage", 0, "utf16le")
      ? locked()
      : new Unreadable("is locked or in an old Office format; save a plain copy as DOCX or XLSX");
  if (["pdf", "docx", "xlsx"].includes(kind)) throw damaged();
  return kind;
}

async function readAs(kind: Kind, bytes: Buffer, reading: Reading): Promise<Content> {
  if (kind === "pdf") return (await import("./pdf.js")).readPdf(bytes, reading);
  if (kind === "docx") return (await import("./docx.js")).readDocx(bytes);
  if (kind === "xlsx") return (await import("./xlsx.js")).readXlsx(bytes, reading);
  if (bytes.length > LONGEST_TEXT) throw tooLarge();
  if (kind === "html") return (await import("./html.js")).readHtml(bytes, reading);
  const text = decodeText(bytes, reading).replace(COLOURS, "");
  if (kind === "csv") return (await import("./csv.js")).fromCsv(text);
  if (kind === "data") return { kind: "verbatim", text };
  return { kind: "prose", markdown: kind === "text" ? fromPlainText(text) : text };
}

function hasText(content: Content): boolean {
  if (content.kind === "tables") return content.tables.some(({ rows }) => rows.some((cells) => cells.some(Boolean)));
  const text = content.kind === "prose" ? content.markdown : content.text;
  if (text.length > LONGEST_TEXT) throw tooLarge();
  return /[^\s\p{C}]/u.test(text);
}

/** Throws a `UserError` of one sentence that names the file and the cause. */
export async function readDocument(name: string, data: Uint8Array, reading: Reading): Promise<Content> {
  const bytes = Buffer.from(data.buffer, data.byteOffset, data.byteLength);
  try {
    const kind = kindOf(name);
    if (!kind)
      throw new Unreadable("is not of a kind that can be read; save it as Markdown, text, HTML, PDF, DOCX or CSV");
    if (bytes.length === 0) throw new Unreadable("is empty");
    const content = await readAs(checked(kind, bytes), bytes, reading);
    if (!hasText(content)) throw new Unreadable("has no text in it");
    return content;
  } catch (error) {
    // The parsers throw errors of every type at a broken file.
    throw new UserError(`${oneLine(name)} ${(error instanceof Unreadable ? error : damaged()).message}.`);
  }
}

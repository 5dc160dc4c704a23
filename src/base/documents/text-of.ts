import { stringify } from "csv-stringify/sync";
import { oneLine, printable, storable } from "../lib/text.js";
import type { Content, Table } from "./content.js";
import { heading } from "./markdown.js";
import { readDocument } from "./read.js";

function tableText({ name, rows }: Table): string {
  const csv = stringify(rows.filter((cells) => cells.some(Boolean)));
  return name ? `${heading(1, name)}\n\n${csv}` : csv;
}

function written(content: Content): string {
  if (content.kind === "tables") return content.tables.map(tableText).join("\n");
  return content.kind === "prose" ? content.markdown : content.text;
}

/**
 * A document's text, with Markdown headings and with tables of data as CSV. A last line says so if rows or pages were
 * not read. Throws a `UserError` that names the cause.
 */
export async function textOf(name: string, bytes: Uint8Array): Promise<string> {
  const gaps: string[] = [];
  const content = await readDocument(name, bytes, { warn: (remark) => gaps.push(`[This file ${oneLine(remark)}.]`) });
  return storable(printable([written(content).trim(), ...gaps].join("\n\n")));
}

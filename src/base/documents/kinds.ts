import { extname } from "node:path";

export type Kind = "markdown" | "text" | "html" | "pdf" | "docx" | "csv" | "xlsx" | "data";

const EXTENSIONS: readonly [RegExp, Kind][] = [
  [/^\.(md|markdown|mdown|mdx)$/i, "markdown"],
  [/^\.(txt|text)$/i, "text"],
  [/^\.x?html?$/i, "html"],
  [/^\.pdf$/i, "pdf"],
  [/^\.docx$/i, "docx"],
  [/^\.[ct]sv$/i, "csv"],
  [/^\.xlsx$/i, "xlsx"],
  [/^\.(json|log)$/i, "data"],
];

export const kindOf = (name: string): Kind | undefined =>
  EXTENSIONS.find(([pattern]) => pattern.test(extname(name)))?.[1];

/** Whether a person would call it a document, even if it is of a kind that cannot be read. */
export const isDocument = (name: string): boolean =>
  (kindOf(name) ?? "data") !== "data" || /\.(doc|rtf|od[tsp]|xls|pptx?|pages|numbers|epub)$/i.test(name);

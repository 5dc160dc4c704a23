import { isUtf8 } from "node:buffer";
import { readFileSync, statSync } from "node:fs";
import iconv from "iconv-lite";
import { codeOf, rootCause, UserError } from "./errors.js";

const LARGEST_MB = 100;

const MARKS: readonly [hex: string, encoding: string][] = [
  ["fffe0000", "utf-32le"],
  ["0000feff", "utf-32be"],
  ["fffe", "utf-16le"],
  ["feff", "utf-16be"],
];

const CAUSES: Record<string, string> = {
  ENOENT: "there is no such file. Check the path.",
  EISDIR: "it is a folder. Name a file.",
  EACCES: "permission was denied. Let this user read it.",
};

/** Whatever is not Unicode is called Windows-1252. */
export function encodingOf(bytes: Buffer): string {
  const start = bytes.subarray(0, 4).toString("hex");
  const marked = MARKS.find(([hex]) => start.startsWith(hex));
  if (marked) return marked[1];
  if (bytes[0] === 0) return "utf-16be";
  if (bytes[1] === 0) return "utf-16le";
  return isUtf8(bytes) ? "utf-8" : "windows-1252";
}

/** Western text has few accented letters in a row, and none that happen to be UTF-8. Other code pages cannot be told apart. */
export function firstAmbiguousLine(bytes: Buffer): number | undefined {
  const lines = bytes.toString("latin1").split("\n");
  const isMixed = lines.some((line) => /[\xc2-\xc3][\x80-\xbf]|\xe2[\x80-\xbf]{2}/.test(line));
  const index = lines.findIndex((line) =>
    isMixed ? !isUtf8(Buffer.from(line, "latin1")) : /[\x80-\xff]{4}/.test(line),
  );
  return index < 0 ? undefined : index + 1;
}

export function cannotRead(path: string, error: unknown): UserError {
  return new UserError(`Cannot read ${path}: ${CAUSES[codeOf(error) ?? ""] ?? rootCause(error).message}`);
}

export function readBytes(path: string): Buffer {
  try {
    if (statSync(path).size > LARGEST_MB * 2 ** 20) throw new Error(`it is larger than the limit of ${LARGEST_MB} MB.`);
    return readFileSync(path);
  } catch (error) {
    throw cannotRead(path, error);
  }
}

export function decode(bytes: Buffer, encoding: string): string {
  return iconv
    .decode(bytes, encoding)
    .replace(/^\ufeff+/, "")
    .replace(/\r+\n?/g, (ends) => (ends.endsWith("\n") ? "\n" : "\n".repeat(ends.length)))
    .replace(/\cZ\s*$/, "");
}

/**
 * Reads a file as people save it: with or without a byte-order mark, in UTF-8, UTF-16 or Windows-1252, with any line
 * endings. Nothing in a file names its code page, so that guess is reported through `warn`.
 */
export function readText(path: string, warn: (message: string) => void): string {
  const bytes = readBytes(path);
  const encoding = encodingOf(bytes);
  if (encoding === "windows-1252") {
    const line = firstAmbiguousLine(bytes);
    if (line)
      throw new UserError(
        `${path}:${line}: The letters here are neither UTF-8 nor Western European. Save the file as UTF-8.`,
      );
    warn(`${path} is not UTF-8, and was read as Windows-1252. If its letters come out wrong, save it as UTF-8.`);
  }
  return decode(bytes, encoding);
}

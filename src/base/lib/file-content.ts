// A file's bytes, on their way in or out.
import { oneLine, shorten } from "./text.js";

export interface FileContent {
  name: string;
  bytes: Buffer;
}

export const MEGABYTE = 2 ** 20;
/** What Discord takes in a server that nobody has boosted. */
export const LARGEST_UPLOAD = 10 * MEGABYTE;
/** A request to the model may hold 50 MB of files, which base64 makes a third longer. */
export const MOST_FILE_BYTES = 30 * MEGABYTE;

/** Gives `undefined`, and reads no further, once there is more than `most`. */
export async function readAtMost(response: Response, most: number): Promise<Buffer | undefined> {
  const chunks: Uint8Array[] = [];
  let length = 0;
  for await (const chunk of response.body ?? []) {
    length += chunk.length;
    if (length > most) return undefined;
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** With no folders, and nothing that a file system or a header would read as more than a name. */
export function safeName(name: string): string {
  const last = oneLine(name).split(/[/\\]/).at(-1) ?? "";
  const [, stem = "", ending = ""] =
    /^(.*?)(\.\w{1,8})?$/.exec(last.replace(/[^\p{L}\p{N} ._()-]/gu, "_").replace(/^\.+/, "")) ?? [];
  return shorten(stem || "file", 80) + ending;
}

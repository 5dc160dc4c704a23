// Files on this machine.
import { statSync } from "node:fs";
import { mkdir, readFile, writeFile } from "node:fs/promises";
import { homedir } from "node:os";
import { basename, join, resolve } from "node:path";
import type { FileContent } from "#base/lib/file-content.js";
import { tooLarge } from "#ports/chat/download.js";
import type { Attachment } from "#ports/chat/events.js";

/** A path as it is typed, or as a terminal writes it when a file is dropped on it. Gives `undefined` if it names no file. */
export function attachmentAt(typed: string): Attachment | undefined {
  const unquoted = typed.replace(/^(["'])(.*)\1$/, "$2");
  for (const spelling of [typed, unquoted, unquoted.replace(/\\(.)/g, "$1")]) {
    const source = resolve(spelling.replace(/^~(?=\/)/, homedir()));
    try {
      const found = statSync(source);
      if (found.isFile()) return { name: basename(source), source, size: found.size };
    } catch {
      // Another spelling may name it.
    }
  }
  return undefined;
}

export async function readAttachment({ source }: Attachment, most: number): Promise<Buffer> {
  const bytes = await readFile(source);
  if (bytes.length > most) throw tooLarge(most);
  return bytes;
}

/** Gives where it is. Each has a folder of its own, so that none replaces another. */
export async function saveFile(folder: string, { name, bytes }: FileContent, key: string): Promise<string> {
  const own = join(folder, key.replace(/\W/g, "").slice(0, 12));
  await mkdir(own, { recursive: true });
  await writeFile(join(own, name), bytes);
  return join(own, name);
}

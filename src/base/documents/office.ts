import { type Entry, fromBufferPromise } from "yauzl";
import { decode, encodingOf } from "../lib/read-text.js";
import { tooLarge } from "./content.js";

export interface Archive {
  has(name: string): boolean;
  /** A part's XML, or its start where `most` bytes are enough. A part that is missing is empty. */
  read(name: string, most?: number): Promise<string>;
}

const MOST_ENTRIES = 20_000;
/** For all the parts that are read from one file. */
const MOST_INFLATED = 50 * 2 ** 20;

/** DOCX and XLSX files are ZIP archives. What is inflated is counted as it comes, since the stated sizes may lie. */
export async function openArchive(bytes: Buffer): Promise<Archive> {
  const zip = await fromBufferPromise(bytes);
  if (zip.entryCount > MOST_ENTRIES) throw tooLarge();
  const entries = new Map<string, Entry>();
  for await (const entry of zip.eachEntry()) entries.set(entry.fileName.toLowerCase(), entry);
  let inflated = 0;
  return {
    has: (name) => entries.has(name.toLowerCase()),
    async read(name, most = Number.POSITIVE_INFINITY) {
      const entry = entries.get(name.toLowerCase());
      if (!entry) return "";
      const chunks: Buffer[] = [];
      const before = inflated;
      for await (const chunk of await zip.openReadStreamPromise(entry)) {
        chunks.push(chunk);
        inflated += chunk.length;
        if (inflated > MOST_INFLATED) throw tooLarge();
        if (inflated - before >= most) break;
      }
      const xml = Buffer.concat(chunks);
      return decode(xml, encodingOf(xml.subarray(0, 4)).replace("windows-1252", "utf-8"));
    },
  };
}

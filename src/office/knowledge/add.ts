import { createHash } from "node:crypto";
import { statSync } from "node:fs";
import { parse } from "node:path";
import type { Db } from "#base/db/database.js";
import { readDocument } from "#base/documents/read.js";
import { codeOf, UserError } from "#base/lib/errors.js";
import type { Progress } from "#base/lib/progress.js";
import { readBytes } from "#base/lib/read-text.js";
import { oneLine } from "#base/lib/text.js";
import { type File, type Found, isInside } from "./files.js";
import { type Held, listDocuments } from "./reads.js";
import { sectionsOf } from "./split.js";
import { type Document, removeDocuments, saveDocuments, tidy } from "./writes.js";

export type Tally = Record<"added" | "updated" | "unchanged" | "removed" | "leftOut", number>;

interface Options {
  progress: Progress;
  /** Of text files that are not Unicode. */
  encoding?: string;
}

/** Raise it when files are read, split or indexed differently, so that adding them again redoes them. */
const FORMAT = 2;
/** Few enough that a bot on the same embedded database is not kept waiting. */
const SECTIONS_AT_ONCE = 200;

/** A file that merely cannot be reached is not gone. */
function isGone(path: string): boolean {
  try {
    return !statSync(path).isFile();
  } catch (error) {
    return ["ENOENT", "ENOTDIR"].includes(codeOf(error) ?? "");
  }
}

/** Gives `undefined` if it is as it was. */
async function readChanged(file: File, held: Held | undefined, options: Options): Promise<Document | undefined> {
  const { progress, encoding } = options;
  const bytes = readBytes(file.path);
  const fingerprint = `${FORMAT} ${createHash("sha256").update(bytes).digest("hex")}`;
  // A code page that was once given stands until the file changes or another is given.
  if (held?.fingerprint.startsWith(fingerprint) && (!encoding || held.fingerprint.endsWith(` ${encoding}`)))
    return undefined;
  const warn = (remark: string): void => progress.say(oneLine(`${file.shown} ${remark}.`));
  const onGuess = (guess: string): void =>
    warn(`is not UTF-8, and was read as ${guess}. If its letters come out wrong, add it again with --encoding`);
  const content = await readDocument(file.shown, bytes, { encoding, warn, onGuess });
  const source = held?.source ?? file.source;
  const sections = sectionsOf(content, parse(source).name);
  if (sections.length === 0) throw new UserError(`${oneLine(file.shown)} has no text in it.`);
  return { path: file.path, source, sections, fingerprint: [fingerprint, encoding].filter(Boolean).join(" ") };
}

/** Brings the documents in line with these files and folders. A file that cannot be read is named, and changes nothing. */
export async function addFiles(db: Db, { files, folders, faults }: Found, options: Options): Promise<Tally> {
  const { progress } = options;
  const held = new Map((await listDocuments(db)).map((document) => [document.path, document]));
  const tally = { added: 0, updated: 0, unchanged: 0, removed: 0, leftOut: faults.length };
  const fresh = new Set<string>();
  let batch: Document[] = [];
  for (const fault of faults) progress.say(fault);

  for (const file of files) {
    const earlier = held.get(file.path);
    try {
      const document = await readChanged(file, earlier, options);
      if (document) batch.push(document);
      if (document && !earlier) fresh.add(document.fingerprint).add(document.source);
      tally[document ? (earlier ? "updated" : "added") : "unchanged"]++;
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      progress.say(`${error.message}${earlier ? " Its earlier version is kept." : ""}`);
      tally.leftOut++;
    }
    if (batch.reduce((sum, { sections }) => sum + sections.length, 0) >= SECTIONS_AT_ONCE) {
      await saveDocuments(db, batch);
      batch = [];
    }
    progress.tick(file.source);
  }
  await saveDocuments(db, batch);

  // What was moved shows up as new, under the same folder and name or with the same bytes.
  const gone = [...held.values()]
    .filter(
      ({ path, source, fingerprint }) =>
        (source.includes("/") && fresh.has(source)) ||
        fresh.has(fingerprint) ||
        folders.some((folder) => isInside(path, folder)),
    )
    .map(({ path }) => path)
    .filter(isGone);
  await removeDocuments(db, gone);
  for (const path of gone) progress.say(`${oneLine(path)} is no longer there, and was removed.`);
  if (tally.added + tally.updated + gone.length > 0) await tidy(db);
  return { ...tally, removed: gone.length };
}

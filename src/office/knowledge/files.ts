// Finds the files that a person means by the paths that they gave.
import { readdirSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, join, resolve, sep } from "node:path";
import { isDocument } from "#base/documents/kinds.js";
import { cannotRead } from "#base/lib/read-text.js";
import { oneLine } from "#base/lib/text.js";

export interface File {
  /** Absolute. */
  path: string;
  /** As the person would write it. */
  shown: string;
  /** Its name, under that of the folder that was given. */
  source: string;
}

export interface Found {
  files: File[];
  /** Absolute. */
  folders: string[];
  /** Files in those folders that are not documents. */
  passedOver: string[];
  faults: string[];
}

/** Hidden files, Office's lock files, editors' backups, and what systems and tools leave behind. */
const LITTER = /^(\.|~\$|#.*#$)|~$|^(node_modules|__MACOSX|thumbs\.db|desktop\.ini)$/i;

export const isInside = (path: string, folder: string): boolean => path.startsWith(join(folder, sep));

/** The same for a file however it is reached, and after it has been deleted. */
export function canonical(path: string): string {
  const absolute = resolve(path);
  try {
    return realpathSync.native(absolute);
  } catch {
    return dirname(absolute) === absolute ? absolute : join(canonical(dirname(absolute)), basename(absolute));
  }
}

export function findFiles(paths: readonly string[]): Found {
  const found: Found = { files: [], folders: [], passedOver: [], faults: [] };
  const seen = new Set<string>();

  function visit(file: File, named: boolean): void {
    const { path, shown, source } = file;
    try {
      const stats = statSync(path);
      if (!stats.isDirectory() && !named && !isDocument(path)) return void found.passedOver.push(shown);
      const real = realpathSync.native(path);
      if (seen.has(real)) return;
      seen.add(real);
      if (stats.isFile()) return void found.files.push({ ...file, source: oneLine(source).normalize() });
      if (!stats.isDirectory()) throw new Error("it is not an ordinary file.");
      const names = readdirSync(path).filter((name) => !LITTER.test(name));
      if (named) found.folders.push(path);
      for (const name of names.sort())
        visit({ path: join(path, name), shown: join(shown, name), source: `${source}/${name}` }, false);
    } catch (error) {
      found.faults.push(cannotRead(oneLine(shown), error).message);
    }
  }

  for (const shown of paths) {
    if (shown === "") found.faults.push("An empty path was given.");
    else visit({ path: canonical(shown), shown, source: basename(resolve(shown)) }, true);
  }
  return found;
}

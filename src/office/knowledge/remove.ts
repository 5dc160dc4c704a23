import type { Db } from "#base/db/database.js";
import { UserError } from "#base/lib/errors.js";
import { oneLine } from "#base/lib/text.js";
import { canonical, isInside } from "./files.js";
import { type Held, listDocuments } from "./reads.js";
import { removeDocuments, tidy } from "./writes.js";

/** A path on disk comes first, then a source or its folder as listed, then a file's name alone. */
function meantBy(name: string, held: readonly Held[]): Held[] {
  const [path, listed] = [canonical(name), name.normalize().replaceAll("\\", "/").replace(/\/$/, "")];
  const onDisk = held.filter((each) => each.path === path || isInside(each.path, path));
  if (name && onDisk.length > 0) return onDisk;
  const inFolder = held.filter(({ source }) => source.startsWith(`${listed}/`));
  if (listed && inFolder.length > 0) return inFolder;
  const exact = held.filter(({ source }) => source === listed);
  const named = exact.length > 0 ? exact : held.filter(({ source }) => source.endsWith(`/${listed}`));
  if (named.length === 1) return named;
  if (named.length === 0)
    throw new UserError(
      `No document is called "${oneLine(name)}", so nothing was removed. See countersign knowledge list.`,
    );
  const paths = named.map((each) => `\n  ${oneLine(each.path)}`).join("");
  throw new UserError(
    `Several documents are called "${oneLine(name)}", so nothing was removed. Give its path:${paths}`,
  );
}

/** Removes all that are named, or none. */
export async function removeNamed(db: Db, names: readonly string[]): Promise<Held[]> {
  const held = await listDocuments(db);
  const meant = [...new Set(names.flatMap((name) => meantBy(name, held)))];
  await removeDocuments(
    db,
    meant.map(({ path }) => path),
  );
  await tidy(db);
  return meant;
}

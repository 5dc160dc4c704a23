// What the files in COUNTERSIGN_DATA_DIR say of the embedded database.
import { existsSync } from "node:fs";
import { join } from "node:path";

export const filesIn = (directory: string): string => join(directory, "postgres");

/** Stands only while the files are first made, so that an interrupted first start is redone and nothing else ever is. */
export const unfinishedMarkIn = (directory: string): string => join(directory, "unfinished");

/** Its data has gone to PostgreSQL. A bot on each could carry out one open card twice. */
export const movedMarkIn = (directory: string): string => join(directory, "moved");

export const holdsDatabase = (directory: string): boolean =>
  existsSync(filesIn(directory)) && !existsSync(unfinishedMarkIn(directory));

export const hasMoved = (directory: string): boolean => existsSync(movedMarkIn(directory));

/** For when DATABASE_URL is set. */
export const awaitsMove = (directory: string): boolean => holdsDatabase(directory) && !hasMoved(directory);
export const NOT_MOVED =
  'COUNTERSIGN_DATA_DIR holds an embedded database, which is not used. To keep what is in it, run "countersign move" before the first message.';

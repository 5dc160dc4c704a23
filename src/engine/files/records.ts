// Keeps a thread's files in the database.
import { randomUUID } from "node:crypto";
import { inArray, type SQL, sql } from "drizzle-orm";
import type { Db } from "#base/db/database.js";
import type { FileContent } from "#base/lib/file-content.js";
import { files } from "./tables.js";

/** Gives the file's id, and the write that stores it. */
export function keepFile(
  threadKey: string,
  { name, bytes }: FileContent,
  mediaType = "application/octet-stream",
): [string, SQL] {
  const id = randomUUID();
  const row = sql`${id}, ${threadKey}, ${name}, ${mediaType}, ${bytes.toString("base64")}`;
  return [id, sql`insert into files (id, thread_key, name, media_type, base64) values (${row})`];
}

export async function loadFiles(db: Db, ids: readonly string[]): Promise<Map<string, typeof files.$inferSelect>> {
  const rows = ids.length > 0 ? await db.select().from(files).where(inArray(files.id, ids)) : [];
  return new Map(rows.map((row) => [row.id, row]));
}

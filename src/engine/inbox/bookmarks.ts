import { and, eq, inArray, sql } from "drizzle-orm";
import type { Db } from "#base/db/database.js";
import { inBatches } from "#base/lib/lists.js";
import type { Bookmarks } from "#ports/chat/platform.js";
import { bookmarks } from "../threads/tables.js";

export function bookmarksOf(db: Db, platform: string): Bookmarks {
  return {
    async load() {
      const rows = await db.select().from(bookmarks).where(eq(bookmarks.platform, platform));
      return new Map(rows.map(({ name, value }) => [name, value]));
    },
    async save(changes) {
      for (const batch of inBatches([...changes], 1000)) {
        await db
          .insert(bookmarks)
          .values(batch.map(([name, value]) => ({ platform, name, value })))
          .onConflictDoUpdate({ target: [bookmarks.platform, bookmarks.name], set: { value: sql`excluded.value` } });
      }
    },
    async remove(names) {
      for (const batch of inBatches(names, 1000)) {
        await db.delete(bookmarks).where(and(eq(bookmarks.platform, platform), inArray(bookmarks.name, batch)));
      }
    },
  };
}

import { desc, sql } from "drizzle-orm";
import type { Db } from "../db/database.js";
import { articles } from "./tables.js";

export type Article = Omit<typeof articles.$inferSelect, "words">;

export async function saveArticles(db: Db, saved: Article[]): Promise<void> {
  const set = { title: sql`excluded.title`, body: sql`excluded.body` };
  await db.insert(articles).values(saved).onConflictDoUpdate({ target: articles.id, set });
}

/** The best matches first. Any of the words will do, since a question has many that its answer lacks. */
export function searchArticles(db: Db, question: string, { samples = true, most = 3 } = {}): Promise<Article[]> {
  const query = sql`replace(plainto_tsquery('english', ${question})::text, ' & ', ' | ')::tsquery`;
  return db
    .select({ id: articles.id, title: articles.title, body: articles.body, sample: articles.sample })
    .from(articles)
    .where(sql`${articles.words} @@ ${query} and (${samples} or not ${articles.sample})`)
    .orderBy(desc(sql`ts_rank(${articles.words}, ${query})`), articles.id)
    .limit(most);
}

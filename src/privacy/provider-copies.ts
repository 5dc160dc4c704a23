import { eq } from "drizzle-orm";
import pLimit from "p-limit";
import type { Db } from "../db/database.js";
import type { Model } from "../model/model.js";
import { providerCopies } from "./tables.js";

const AT_ONCE = 4;
/** After this many, the provider is taken to be down. */
const MOST_FAILURES = 8;

/** Deletes at the provider what has been erased here. Gives how many are left for another time. */
export async function deleteProviderCopies(db: Db, { discard }: Model, signal: AbortSignal): Promise<number> {
  const limit = pLimit(AT_ONCE);
  let failures = 0;
  const deleting = (await db.select().from(providerCopies)).map((copy) =>
    limit(async () => {
      if (!discard || signal.aborted || failures >= MOST_FAILURES) return;
      if (await discard(copy, signal)) await db.delete(providerCopies).where(eq(providerCopies.id, copy.id));
      else failures++;
    }),
  );
  await Promise.all(deleting);
  return db.$count(providerCopies);
}

// Has the model label the threads that lack labels. Each answer is kept as it comes, so a run that is cut off goes on.
import { setTimeout as sleep } from "node:timers/promises";
import { eq, sql } from "drizzle-orm";
import pLimit from "p-limit";
import type { Config } from "../config/schema.js";
import { type Db, together } from "../db/database.js";
import { inBatches } from "../lib/lists.js";
import { backoff, SECOND } from "../lib/time.js";
import type { Batches, FailureCause, Model } from "../model/model.js";
import { budgetSpent } from "../usage/budgets.js";
import { type Due, dueSchema, keepLabels, LABELS, textOfThread, threadsToLabel } from "./labels.js";
import { digestBatches } from "./tables.js";

const AT_ONCE = 4;
/** Keeps a batch's file well under the 200 MB that it may have. */
const IN_A_BATCH = 2000;

export interface Classifier {
  db: Db;
  config: Config;
  model: Model;
  signal: AbortSignal;
  onProgress?(done: number, total: number): void;
}

/** Why a run ended early. */
export type Halt = FailureCause | "budget";

export async function classifyDirectly(classifier: Classifier, since: Date): Promise<Halt | undefined> {
  const { db, config, model, signal, onProgress } = classifier;
  const due = await threadsToLabel(db, since);
  const limit = pLimit(AT_ONCE);
  let halt: Halt | undefined;
  let done = 0;
  async function classify(thread: Due): Promise<void> {
    signal.throwIfAborted();
    if (await budgetSpent(classifier)) halt ??= "budget";
    if (halt) return;
    const filled = await model.fill(LABELS, await textOfThread(db, thread.key), signal);
    if (filled.kind === "filled") await db.execute(together(keepLabels(config, thread, filled), sql`select`));
    // One thread's text can be turned down, and the next still be taken.
    else if (filled.cause !== "rejected" && filled.cause !== "too_long") halt ??= filled.cause;
    onProgress?.(++done, due.length);
  }
  const results = await Promise.allSettled(due.map((thread) => limit(() => classify(thread))));
  for (const result of results) if (result.status === "rejected") throw result.reason;
  return halt;
}

async function collect(
  { db, config, signal, onProgress }: Classifier,
  batches: Batches,
  fileId: string,
  batchId: string,
  due: Due[],
): Promise<void> {
  for (let looks = 1; ; looks++) {
    const state = await batches.look(LABELS, batchId);
    if (state.kind === "running") {
      onProgress?.(state.done, due.length);
      await sleep(backoff(looks, SECOND / 2, 30 * SECOND), undefined, { signal });
      continue;
    }
    await db.transaction(async (tx) => {
      // Whoever removes the row records the cost, so two runs never both do.
      const mine = await tx
        .delete(digestBatches)
        .where(eq(digestBatches.fileId, fileId))
        .returning({ fileId: digestBatches.fileId });
      for (const [index, thread] of mine.length > 0 ? due.entries() : []) {
        const filled = state.filled.get(String(index));
        if (filled) await tx.execute(together(keepLabels(config, thread, filled), sql`select`));
      }
    });
    return onProgress?.(due.length, due.length);
  }
}

/** Batches that an earlier run left are finished, and their threads are not sent again. */
export async function classifyInBatches(
  classifier: Classifier,
  batches: Batches,
  since: Date,
): Promise<Halt | undefined> {
  const { db } = classifier;
  const earlier = await db.select().from(digestBatches);
  const sent = new Set(
    earlier.flatMap(({ threads }) =>
      dueSchema
        .array()
        .parse(threads)
        .map(({ key }) => key),
    ),
  );
  const due = (await threadsToLabel(db, since)).filter(({ key }) => !sent.has(key));
  const halt = due.length > 0 && (await budgetSpent(classifier)) ? "budget" : undefined;
  for (const threads of halt ? [] : inBatches(due, IN_A_BATCH)) {
    const texts = new Map<string, string>();
    for (const [index, { key }] of threads.entries()) texts.set(String(index), await textOfThread(db, key));
    await db.insert(digestBatches).values({ fileId: await batches.upload(LABELS, texts), threads });
  }

  const started: [string, string, Due[]][] = [];
  for (const { fileId, batchId: known, threads } of await db.select().from(digestBatches)) {
    const batchId =
      known ??
      (await batches.start(
        fileId,
        earlier.some((row) => row.fileId === fileId),
      ));
    await db.update(digestBatches).set({ batchId }).where(eq(digestBatches.fileId, fileId));
    started.push([fileId, batchId, dueSchema.array().parse(threads)]);
  }
  for (const batch of started) await collect(classifier, batches, ...batch);
  return halt;
}

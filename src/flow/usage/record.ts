// Records what each call to the model used and cost.
import { type SQL, sql } from "drizzle-orm";
import type { Config } from "#base/config/schema.js";
import type { Db } from "#base/db/database.js";
import type { Meters } from "#ports/metrics/meters.js";
import type { OnUsage } from "#ports/model/embedder.js";
import { noTokens, type Usage } from "#ports/model/model.js";
import { costOf } from "./prices.js";
import type { Purpose } from "./tables.js";

interface Occasion {
  purpose: Purpose;
  threadKey?: string;
  person?: string;
  turnMs?: number;
  firstTextMs?: number;
}

/** The write that records a call, with its price. */
export function usageRow(
  { config, metrics }: { config: Config; metrics?: Pick<Meters, "tokens"> },
  usage: Usage,
  occasion: Occasion,
): SQL {
  const {
    model,
    inputTokens: input,
    cachedTokens: cached,
    cacheWriteTokens,
    outputTokens: output,
    reasoningTokens: reasoning,
  } = usage;
  const { purpose, threadKey = null, person = null, turnMs = null, firstTextMs = null } = occasion;
  for (const [kind, count] of Object.entries({ input, cached, cache_write: cacheWriteTokens, output, reasoning }))
    metrics?.tokens.inc({ model, kind }, count);
  return sql`
    insert into usage (purpose, thread_key, person, model, input_tokens, cached_tokens, cache_write_tokens, output_tokens,
      reasoning_tokens, cost, turn_ms, first_text_ms)
    values (${purpose}, ${threadKey}, ${person}, ${model}, ${input}, ${cached}, ${cacheWriteTokens}, ${output},
      ${reasoning}, ${costOf(usage, config.model.prices) ?? null}, ${turnMs}, ${firstTextMs})`;
}

export function recordingEmbeddings(db: Db, config: Config): OnUsage {
  return async ({ model, inputTokens }) => {
    await db.execute(usageRow({ config }, { ...noTokens(model), inputTokens }, { purpose: "embeddings" }));
  };
}

import { sql } from "drizzle-orm";
import { SECOND } from "../lib/time.js";
import type { Usage } from "../model/model.js";
import type { Writes } from "../queue/commit.js";
import type { Conversation } from "./conversation.js";

/** Records what a model call cost, and if it `ended` the turn, how long that took. */
export function recordUsage(
  { write }: Writes,
  { services, thread, live, startedAt }: Conversation,
  usage: Usage,
  ended: boolean,
): void {
  const { model, inputTokens, cachedTokens, cacheWriteTokens, outputTokens, reasoningTokens } = usage;
  const turnMs = ended ? Date.now() - startedAt : null;
  const firstTextMs = ended && live.firstTextAt ? live.firstTextAt - startedAt : null;
  write(sql`
    insert into usage (thread_key, person, model, input_tokens, cached_tokens, cache_write_tokens, output_tokens, reasoning_tokens, turn_ms, first_text_ms)
    values (${thread.key}, ${thread.requesters.at(-1) ?? null}, ${model}, ${inputTokens}, ${cachedTokens}, ${cacheWriteTokens},
      ${outputTokens}, ${reasoningTokens}, ${turnMs}, ${firstTextMs})`);

  const { metrics } = services;
  const counts = { input: inputTokens, cached: cachedTokens, output: outputTokens, reasoning: reasoningTokens };
  for (const [kind, count] of Object.entries(counts)) metrics.tokens.inc({ model, kind }, count);
  if (turnMs !== null) metrics.turnSeconds.observe(turnMs / SECOND);
  if (firstTextMs !== null) metrics.firstTextSeconds.observe(firstTextMs / SECOND);
}

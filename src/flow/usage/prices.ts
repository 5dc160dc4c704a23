// What a call costs. Pure.
import type { Price } from "#base/config/model.js";
import { noTokens, type Usage } from "#ports/model/model.js";

/** Costs are whole numbers of this part of a US dollar. */
export const DOLLAR = 1e9;

/** OpenAI's list prices in December 2026, in US dollars for a million tokens. A cache write is one that lasts 30 minutes. */
const LISTED = new Map<string, Price>([
  ["gpt-6.1-terra", { input: 1, cached: 0.05, cache_write: 1.25, output: 5 }],
  ["gpt-6.2-sol", { input: 2, cached: 0.1, cache_write: 2.5, output: 10 }],
  ["gpt-6-luna", { input: 0.1, cached: 0.01, cache_write: 0.125, output: 0.5 }],
  ["text-embedding-3-small", { input: 0.02 }],
]);

/** Above this much input, the whole request costs twice as much in, and half as much again out. */
const LONG = { tokens: 272_000, models: ["gpt-6.1-terra", "gpt-6.2-sol"] };

/** Gives `undefined` if a price that it needs is not known, or if a server has not said how many tokens there were. */
export function costOf(usage: Usage, own: Readonly<Record<string, Price>>): number | undefined {
  const { model, inputTokens, cachedTokens, cacheWriteTokens, outputTokens } = usage;
  const { input, cached = input, cache_write = input, output, call } = { ...LISTED.get(model), ...own[model] };
  if (call !== undefined) return Math.round(call * DOLLAR);
  if (input === undefined || (output === undefined && outputTokens > 0) || (inputTokens === 0 && input > 0))
    return undefined;
  const plain = Math.max(0, inputTokens - cachedTokens - cacheWriteTokens);
  const long = inputTokens > LONG.tokens && LONG.models.includes(model);
  const reading = plain * input + cachedTokens * (cached ?? 0) + cacheWriteTokens * (cache_write ?? 0);
  const perMillion = reading * (long ? 2 : 1) + outputTokens * (output ?? 0) * (long ? 1.5 : 1);
  return Math.round(((perMillion * DOLLAR) / 1e6) * (usage.batched ? 0.5 : 1));
}

/** How many output tokens that much pays for. There is no limit to those that are free or have no price. */
export function outputTokensFor(cost: number, model: string, own: Readonly<Record<string, Price>>): number {
  const { output, call } = { ...LISTED.get(model), ...own[model] };
  return output && call === undefined ? Math.floor((cost * 1e6) / (output * DOLLAR)) : Number.POSITIVE_INFINITY;
}

export const isPriced = (model: string, own: Readonly<Record<string, Price>>): boolean =>
  costOf({ ...noTokens(model), inputTokens: 1, outputTokens: model.includes("embed") ? 0 : 1 }, own) !== undefined;

/** A single call costs a fraction of a cent. */
export function inDollars(cost: number): string {
  const dollars = cost / DOLLAR;
  return `${dollars.toFixed(dollars < 1 && cost % (DOLLAR / 100) !== 0 ? 4 : 2)} USD`;
}

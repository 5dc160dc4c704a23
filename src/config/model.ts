// The settings of the model, its hosted tools and what it may cost.
import { z } from "zod";
import { amount, count, duration, list, oneOf, section, text } from "./values.js";

const rate = z.number("must be a plain number, such as 0.05.").min(0, "cannot be negative.");

/** In US dollars: for a million tokens, or for one `call` of a hosted tool. */
const price = section({
  input: rate.optional(),
  cached: rate.optional(),
  cache_write: rate.optional(),
  output: rate.optional(),
  call: rate.optional(),
});
export type Price = z.output<typeof price>;

export const model = section({
  name: text.default("gpt-6.1-terra"),
  provider: oneOf(["openai", "compatible"]).optional(),
  state: oneOf(["chain", "conversation", "replay"]).optional(),
  effort: oneOf(["none", "minimal", "low", "medium", "high", "xhigh", "max"]).default("low"),
  verbosity: oneOf(["low", "medium", "high"]).optional(),
  small: text.optional(),
  strong: text.optional(),
  fallback: text.optional(),
  transcription: text.default("gpt-transcribe"),
  compact_at: count(1000, 10_000_000).optional(),
  max_rounds: count(1, 100).default(10),
  retries: count(0, 20).default(5),
  idle_timeout: duration(1).prefault("30s"),
  prices: z.record(z.string(), price, "must hold a model's name, with its prices under it.").default({}),
});

export const isOpenAi = ({ provider }: z.output<typeof model>, baseUrl: string | null | undefined): boolean =>
  provider ? provider === "openai" : !baseUrl;

export const toggle = z.union([z.boolean(), z.stringbool()], "must be true or false.");

/** `true` turns it on with its defaults. */
function switchable<Shape extends z.ZodRawShape>(
  shape: Shape,
): z.ZodOptional<z.ZodType<z.output<z.ZodObject<Shape>> | undefined>> {
  const asSettings = (given: unknown): unknown => {
    const on = toggle.safeParse(given).data;
    return on === undefined ? given : on ? {} : undefined;
  };
  return z.preprocess(asSettings, section(shape).optional()).optional();
}

const domain = text
  .transform((given) => given.toLowerCase().replace(/^https?:\/\/|\/$/g, ""))
  .refine(
    (name) => /^[^\s/@:*]+\.[^\s/@:*]+$/.test(name),
    "must be a domain, such as ups.com. Its subdomains count too.",
  );

const STORES = "must list at least one vector store, such as [vs_123].";

export const hosted = section({
  web_search: switchable({ allowed_domains: list(domain).default([]) }),
  file_search: switchable({ vector_store_ids: z.array(text, STORES).min(1, STORES) }),
  code_interpreter: toggle.default(false),
  image_generation: toggle.default(false),
});

/** In US dollars. */
export const budgets = section({
  per_turn: amount.optional(),
  per_person_per_day: amount.optional(),
  per_month: amount.optional(),
});

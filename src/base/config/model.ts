// The settings of the model, its hosted tools and what it may cost.
import { z } from "zod";
import { amount, count, duration, list, oneOf, section, text } from "./values.js";

const rate = z.number("must be a plain number, such as 0.05.").min(0, "cannot be negative.");

/** In US dollars: for a million tokens, or for one `call` of a hosted tool. */
const price = section({
  input: rate.optional().describe("US dollars for a million input tokens"),
  cached: rate.optional().describe("The same, for those read from the cache"),
  cache_write: rate.optional().describe("The same, for those written to it"),
  output: rate.optional().describe("The same, for output tokens"),
  call: rate.optional().describe("US dollars for one call, in place of tokens"),
});
export type Price = z.output<typeof price>;

export const model = section({
  name: text.default("gpt-6.1-terra").describe("The model for turns"),
  provider: oneOf(["openai", "compatible"]).optional().describe("By default, compatible if OPENAI_BASE_URL is set"),
  state: oneOf(["chain", "conversation", "replay"])
    .optional()
    .describe("Where a thread is kept between calls. By default, chain on OpenAI and replay elsewhere"),
  effort: oneOf(["none", "minimal", "low", "medium", "high", "xhigh", "max"])
    .default("low")
    .describe("How hard it reasons"),
  verbosity: oneOf(["low", "medium", "high"]).optional().describe("How much it writes"),
  small: text.optional().describe("The model for summaries, digests and judging"),
  strong: text.optional().describe("The model for research and Try harder"),
  fallback: text.optional().describe("The model to ask when the main one fails"),
  transcription: text.default("gpt-transcribe").describe("The model for recordings"),
  compact_at: count(1000, 10_000_000)
    .optional()
    .describe("Tokens at which a thread is shortened. By default, 100,000 on OpenAI and 24,000 elsewhere"),
  max_output_tokens: count(16, 10_000_000)
    .optional()
    .describe("The most tokens that one call may write, reasoning included. By default, the model's own limit"),
  max_rounds: count(1, 100).default(10).describe("Rounds of tool calls in a turn, before the model must answer"),
  retries: count(0, 20).default(5).describe("Further tries of a call that fails"),
  idle_timeout: duration(1).prefault("30s").describe("Silence after which a call is tried again"),
  prices: z
    .record(z.string(), price, "must hold a model's name, with its prices under it.")
    .default({})
    .describe("Prices by model or hosted tool, beside or in place of the built-in ones"),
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
  return z
    .preprocess(asSettings, section(shape).optional())
    .meta({ type: ["boolean", "object"] })
    .optional();
}

const domain = text
  .transform((given) => given.toLowerCase().replace(/^https?:\/\/|\/$/g, ""))
  .refine(
    (name) => /^[^\s/@:*]+\.[^\s/@:*]+$/.test(name),
    "must be a domain, such as ups.com. Its subdomains count too.",
  );

const STORES = "must list at least one vector store, such as [vs_123].";

export const hosted = section({
  web_search: switchable({
    allowed_domains: list(domain).default([]).describe("The only sites that it may search"),
  }).describe("Searches the web. true, or its settings"),
  file_search: switchable({
    vector_store_ids: z.array(text, STORES).min(1, STORES).describe("The vector stores to search"),
  }).describe("Searches files that you keep at the provider"),
  code_interpreter: toggle.default(false).describe("Runs code, with no network"),
  image_generation: toggle.default(false).describe("Makes images"),
  shell: toggle.default(false).describe("Runs shell commands in the provider's container, with no network"),
});

/** In US dollars. */
export const budgets = section({
  per_turn: amount.optional().describe("US dollars for one answer"),
  per_person_per_day: amount.optional().describe("US dollars for one person in a day"),
  per_month: amount.optional().describe("US dollars for the team in a month"),
});

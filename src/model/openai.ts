// The model, on the Responses API.
import type { Settings } from "../config/settings.js";
import type { Logger } from "../lib/log.js";
import { cancel } from "./background.js";
import { createBatches } from "./batches.js";
import { fill } from "./forms.js";
import { hostedTools } from "./hosted.js";
import type { Model } from "./model.js";
import { type Brief, COMPACTION_SLACK } from "./parameters.js";
import { Provider } from "./provider.js";
import { respond } from "./respond.js";
import { transcribe } from "./transcribe.js";

interface Options extends Partial<Pick<Brief, "instructions" | "tools">> {
  /** Stands in for the network. */
  fetch?: typeof fetch;
}

/** Well below the 272,000 tokens at which OpenAI's prices double. A local model often holds only 32,000. */
const DEFAULTS = {
  openai: { small: "gpt-6-luna", strong: "gpt-6.2-sol", compactAt: 100_000 },
  compatible: { small: undefined, strong: undefined, compactAt: 24_000 },
};

export function createOpenAiModel(
  settings: Settings,
  log: Logger,
  { instructions = "", tools = new Map(), fetch }: Options = {},
): Model {
  const {
    env,
    config: { model: config },
  } = settings;
  const provider = new Provider({ apiKey: env.OPENAI_API_KEY, baseURL: env.OPENAI_BASE_URL, fetch }, config, log);
  const defaults = DEFAULTS[provider.isOpenAi ? "openai" : "compatible"];
  const {
    name: main,
    small = defaults.small ?? main,
    strong = defaults.strong,
    fallback,
    compact_at: compactAt = defaults.compactAt,
  } = config;
  const brief = { instructions, tools, hosted: hostedTools(settings), compactAt };
  return {
    names: { main, small, strong, fallback },
    summariseAt: () => compactAt * (provider.has("compaction") ? COMPACTION_SLACK : 1),
    readsDocuments: () => provider.has("documents"),
    respond: (request) => respond(provider, brief, request),
    cancel: (id) => cancel(provider, id),
    fill: (form, text, signal) => fill(provider, small, form, text, signal),
    transcribe: (audio, signal) => transcribe(provider, audio, signal),
    batches: provider.has("batches") ? createBatches(provider, small) : undefined,
  };
}

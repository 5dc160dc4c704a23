// The model, on the Responses API.

import type { Settings } from "#base/config/settings.js";
import type { Logger } from "#base/lib/log.js";
import type { Model } from "#ports/model/model.js";
import { cancel } from "./background.js";
import { createBatches } from "./batches.js";
import { discard } from "./discard.js";
import { fill } from "./forms.js";
import { hostedTools } from "./hosted.js";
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

const defaultsOf = ({ isOpenAi }: Provider): (typeof DEFAULTS)[keyof typeof DEFAULTS] =>
  DEFAULTS[isOpenAi ? "openai" : "compatible"];

export const providerFor = ({ env, config }: Settings, log: Logger, fetch?: Options["fetch"]): Provider =>
  new Provider({ apiKey: env.OPENAI_API_KEY, baseURL: env.OPENAI_BASE_URL, fetch }, config.model, log);

export function namesOf(provider: Provider): Model["names"] {
  const defaults = defaultsOf(provider);
  const { name: main, small = defaults.small ?? main, strong = defaults.strong, fallback } = provider.config;
  return { main, small, strong, fallback };
}

export function createOpenAiModel(
  settings: Settings,
  log: Logger,
  { instructions = "", tools = new Map(), fetch }: Options = {},
): Model {
  const provider = providerFor(settings, log, fetch);
  const names = namesOf(provider);
  const { compact_at: compactAt = defaultsOf(provider).compactAt } = provider.config;
  if (settings.config.hosted.shell && settings.config.hosted.code_interpreter)
    log.warn("hosted.code_interpreter is left out, because the provider does not take it together with hosted.shell");
  const brief = { instructions, tools, hosted: hostedTools(settings), compactAt };
  return {
    names,
    summariseAt: () => compactAt * (provider.has("compaction") ? COMPACTION_SLACK : 1),
    readsDocuments: () => provider.has("documents"),
    respond: (request) => respond(provider, brief, request),
    cancel: (id) => cancel(provider, id),
    fill: (form, text, signal) => fill(provider, names.small, form, text, signal),
    transcribe: (audio, signal) => transcribe(provider, audio, signal),
    originOf: (model) => provider.originOf(model),
    discard: fetch ? undefined : (stored, signal) => discard(provider, stored, signal),
    batches: provider.has("batches") ? createBatches(provider, names.small) : undefined,
  };
}

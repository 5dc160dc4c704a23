// What keeps an evaluation away from everything real.
import { SCRIPTED } from "#adapters/scripted/platform.js";
import type { Settings } from "#base/config/settings.js";
import type { Logger } from "#base/lib/log.js";
import { APPROVERS, STAFF } from "#office/eval/trial.js";
import { personOn } from "#ports/chat/events.js";
import type { Tool } from "#ports/tool/tool.js";
import { loadModules } from "#tools/backends/modules/index.js";
import { checkToolNames } from "./toolset.js";

const NOT_RUN = "This is an evaluation, so it was planned and not carried out.";

/** A team's own and MCP tools may read, and change nothing. */
export function rehearsed(tool: Tool): Tool {
  if (tool.kind === "action")
    return { ...tool, execute: async () => ({ status: "done", summary: NOT_RUN }), check: undefined };
  return tool.kind === "write" ? { ...tool, run: async () => ({ note: NOT_RUN }) } : tool;
}

/** The team's model, instructions, policy and rules, with nothing that could reach its database or a back end. */
export function forStage({
  env: { OPENAI_API_KEY, OPENAI_BASE_URL, HOST, PORT, COUNTERSIGN_DATA_DIR },
  config,
  ...rest
}: Settings): Settings {
  const people = (names: readonly string[]): string[] => names.map((name) => personOn(SCRIPTED, name));
  return {
    ...rest,
    env: { OPENAI_API_KEY, OPENAI_BASE_URL, HOST, PORT, COUNTERSIGN_DATA_DIR },
    config: {
      ...config,
      backends: { commerce: "store", tickets: "store", email: "store" },
      access: { staff: people(STAFF), approvers: people(APPROVERS), channels: [] },
      // Another model's answer must not be scored as this one's.
      model: { ...config.model, fallback: undefined },
      budgets: {},
      retention: { transcripts: "forever" },
      knowledge: { embeddings: "off" },
      tools: { ...config.tools, channels: {} },
      limits: { ...config.limits, messages_per_user_per_minute: Number.POSITIVE_INFINITY },
      worker: { ...config.worker, drain: 1 },
    },
  };
}

export const toolsOnStage = async (settings: Settings, log: Logger): Promise<string[]> => [
  ...(await checkToolNames(forStage(settings), await loadModules(settings), log)),
  "mcp",
];

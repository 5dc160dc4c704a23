// The tools that run at the provider. Pure.
import type { Tool as Offered, ResponseOutputItem } from "openai/resources/responses/responses";
import { expand } from "#base/config/backends.js";
import type { Settings } from "#base/config/settings.js";

export function hostedTools({ config: { hosted, mcp }, variables }: Settings): Offered[] {
  const tools: Offered[] = [];
  if (hosted.web_search) {
    const { allowed_domains } = hosted.web_search;
    tools.push({ type: "web_search", ...(allowed_domains.length > 0 && { filters: { allowed_domains } }) });
  }
  if (hosted.file_search) tools.push({ type: "file_search", ...hosted.file_search });
  // The provider refuses a request that has both.
  if (hosted.code_interpreter && !hosted.shell)
    tools.push({ type: "code_interpreter", container: { type: "auto", network_policy: { type: "disabled" } } });
  if (hosted.image_generation) tools.push({ type: "image_generation" });
  // Without an environment, the commands would be handed to us to run.
  if (hosted.shell)
    tools.push({ type: "shell", environment: { type: "container_auto", network_policy: { type: "disabled" } } });
  for (const { name, url = "", headers, read } of mcp.filter((server) => server.hosted)) {
    tools.push({
      type: "mcp",
      server_label: name,
      server_url: expand(url, variables),
      headers: Object.fromEntries(Object.entries(headers).map(([header, value]) => [header, expand(value, variables)])),
      allowed_tools: read,
      // Some gateways ignore this, so it is only a second lock: what needs a card is not among the allowed tools.
      require_approval: { never: { tool_names: read } },
    });
  }
  return tools;
}

/** As `tools.channels` names it. */
export function nameOf(tool: Offered): string {
  if (tool.type === "mcp") return tool.server_label;
  return "name" in tool ? tool.name : tool.type;
}

/** What the thread is shown while the provider works on an item. */
export function progressOf(item: ResponseOutputItem): string | undefined {
  switch (item.type) {
    case "web_search_call":
      return "Searching the web";
    case "file_search_call":
      return "Searching the files";
    case "code_interpreter_call":
      return "Running code";
    case "image_generation_call":
      return "Making an image";
    case "shell_call":
      return item.environment?.type === "local" ? undefined : "Running commands at the provider";
    case "mcp_call":
      return `Using ${item.name} on ${item.server_label}`;
    default:
      return undefined;
  }
}

/** The servers that a provider's complaint is about: those that it names, or else all. */
export function serversBlamedBy(complaint: string | undefined, tools: readonly Offered[]): Offered[] {
  const servers = complaint ? tools.filter(({ type }) => type === "mcp") : [];
  const named = servers.filter((server) => complaint?.includes(`'${nameOf(server)}'`));
  return named.length > 0 ? named : servers;
}

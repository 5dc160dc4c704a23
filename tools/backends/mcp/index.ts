// MCP servers' tools, as tools of ours.
import type { Tool as Listed } from "@modelcontextprotocol/client";
import type { McpServer } from "#base/config/backends.js";
import { nearest } from "#base/config/problem.js";
import type { Settings } from "#base/config/settings.js";
import { rootCause } from "#base/lib/errors.js";
import type { Logger } from "#base/lib/log.js";
import { SECOND, withTimeout } from "#base/lib/time.js";
import type { Tool } from "#ports/tool/tool.js";
import { Connection } from "./connection.js";
import { toTool } from "./tools.js";

/** A server that takes longer brings its tools when it is ready. */
const WAIT_AT_START = 5 * SECOND;

function offered(server: McpServer, connection: Connection, listed: readonly Listed[], log: Logger): Tool[] {
  const names = listed.map(({ name }) => name);
  return [...new Set([...server.read, ...server.approve])].flatMap((tool) => {
    const found = listed.find(({ name }) => name === tool);
    if (!found)
      log.error(
        { tool, nearest: nearest(tool, names) },
        "an MCP server has no such tool; check its read and approve lists",
      );
    try {
      return found ? toTool(server, connection, found) : [];
    } catch (error) {
      log.error(
        { tool, cause: rootCause(error).message },
        "an MCP tool is not offered, because its schema is not valid",
      );
      return [];
    }
  });
}

/** Calls `offer` with a server's tools each time that it connects. Gives what closes them all. */
export async function connectServers(
  settings: Settings,
  parent: Logger,
  offer: (server: string, tools: Tool[]) => void,
): Promise<() => Promise<void>> {
  const connections = settings.config.mcp.map((server) => {
    const log = parent.child({ server: server.name });
    const connection: Connection = new Connection(server, settings, log, (listed) =>
      offer(server.name, offered(server, connection, listed, log)),
    );
    return connection;
  });
  await withTimeout(WAIT_AT_START, () => Promise.all(connections.map((connection) => connection.start()))).catch(() =>
    parent.warn("an MCP server is slow to start, and its tools will be offered once it has"),
  );
  return async () => {
    await Promise.all(connections.map((connection) => connection.close()));
  };
}

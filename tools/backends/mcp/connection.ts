// One MCP server, kept connected for as long as the bot runs.
import { createInterface } from "node:readline";
import { Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import {
  type CallToolResult,
  Client,
  type Tool as Listed,
  ProtocolError,
  SdkHttpError,
  StreamableHTTPClientTransport,
  type Transport,
} from "@modelcontextprotocol/client";
import { StdioClientTransport } from "@modelcontextprotocol/client/stdio";
import { expand, type McpServer } from "#base/config/backends.js";
import type { Settings } from "#base/config/settings.js";
import { rootCause } from "#base/lib/errors.js";
import { type Logger, withoutIds } from "#base/lib/log.js";
import { oneLine, shorten } from "#base/lib/text.js";
import { backoff, MINUTE, SECOND, withTimeout } from "#base/lib/time.js";
import { BackendError } from "#ports/tool/tool.js";
import { noAnswer } from "#tools/shared/http.js";

/** A server that `npx` must fetch first is slow to start. */
const CONNECT_WITHIN = MINUTE;
/** JSON-RPC's codes for a request that was not understood, and so not run. */
const NOT_RUN = [-32600, -32601, -32602];

export class Connection {
  readonly name: string;
  readonly #server: McpServer;
  readonly #settings: Settings;
  readonly #log: Logger;
  readonly #onTools: (tools: Listed[]) => void;
  readonly #closing = new AbortController();
  #client: Client | undefined;
  #ready: Promise<Client> | undefined;

  /** `onTools` is given the server's tools each time that it is connected. */
  constructor(server: McpServer, settings: Settings, log: Logger, onTools: (tools: Listed[]) => void) {
    this.name = `the MCP server ${server.name}`;
    this.#server = server;
    this.#settings = settings;
    this.#log = log;
    this.#onTools = onTools;
  }

  /** Ends with the first try. If that fails, it goes on trying, since no call can come until the tools are known. */
  async start(attempt = 1): Promise<void> {
    const { signal } = this.#closing;
    try {
      await this.connected();
    } catch (error) {
      if (signal.aborted) return;
      const cause = rootCause(error).message;
      this.#log[attempt === 1 ? "error" : "debug"](
        { cause },
        "an MCP server is down, and its tools are not offered until it is back",
      );
      sleep(backoff(attempt, SECOND, 30 * SECOND), undefined, { signal }).then(
        () => this.start(attempt + 1),
        () => {},
      );
    }
  }

  async call(name: string, args: Record<string, unknown>, signal: AbortSignal, again = true): Promise<CallToolResult> {
    const { timeout } = this.#settings.config.tools;
    const title = this.name.replace(/^t/, "T");
    const client = await withTimeout(timeout / 2, () => this.connected(), signal).catch((cause: unknown) => {
      throw new BackendError(`${title} is down. Its log, or the bot's, may say why.`, { harmless: true, cause });
    });
    try {
      return await client.callTool({ name, arguments: args }, { signal, timeout: timeout + SECOND });
    } catch (cause) {
      if (cause instanceof ProtocolError) {
        const harmless = NOT_RUN.includes(cause.code) && !/structured content|output schema/i.test(cause.message);
        throw new BackendError(`${title} gave an error: ${shorten(oneLine(cause.message), 500)}`, { harmless });
      }
      if (!(cause instanceof SdkHttpError) || cause.status >= 500) throw noAnswer({ name: title }, cause, true);
      // A server that has restarted turns away the session that it has forgotten, before it runs anything.
      if (again && [400, 404].includes(cause.status)) {
        await this.#drop(client);
        return this.call(name, args, signal, false);
      }
      throw new BackendError(`${title} answered ${cause.status}. An administrator should check its url and headers.`, {
        harmless: true,
      });
    }
  }

  async close(): Promise<void> {
    this.#closing.abort();
    if (this.#client) await this.#drop(this.#client);
  }

  connected(): Promise<Client> {
    this.#ready ??= withoutIds(() => this.#connect());
    return this.#ready;
  }

  async #connect(): Promise<Client> {
    this.#closing.signal.throwIfAborted();
    const quiet = (...said: unknown[]): void => this.#log.debug({ said }, "the MCP client says");
    const client = new Client({ name: "countersign", version: "1" }, { logger: { debug() {}, warn: quiet } });
    this.#client = client;
    client.onclose = () => this.#forget(client);
    client.onerror = (err) => this.#log.debug({ err }, "an MCP connection's error");
    try {
      const options = { signal: this.#closing.signal, timeout: CONNECT_WITHIN };
      // The promise must be in place before a failure can clear it.
      await Promise.resolve();
      await client.connect(this.#transport(), options);
      this.#onTools((await client.listTools(undefined, options)).tools);
      return client;
    } catch (error) {
      await this.#drop(client);
      throw error;
    }
  }

  #forget(client: Client): void {
    if (this.#client === client) [this.#client, this.#ready] = [undefined, undefined];
  }

  async #drop(client: Client): Promise<void> {
    this.#forget(client);
    await client.close().catch((err) => this.#log.debug({ err }, "could not close an MCP connection"));
  }

  #transport(): Transport {
    const { command = "", args, env, url, headers } = this.#server;
    const filled = (value: string): string => expand(value, this.#settings.variables);
    const allFilled = (values: Record<string, string>): Record<string, string> =>
      Object.fromEntries(Object.entries(values).map(([name, value]) => [name, filled(value)]));
    if (url)
      return new StreamableHTTPClientTransport(new URL(filled(url)), { requestInit: { headers: allFilled(headers) } });
    // The SDK adds only PATH, HOME and the like to `env`, so the child sees none of the bot's secrets.
    const cwd = this.#settings.folder;
    const transport = new StdioClientTransport({
      command,
      args: args.map(filled),
      env: allFilled(env),
      cwd,
      stderr: "pipe",
    });
    if (transport.stderr instanceof Readable)
      createInterface(transport.stderr).on("line", (line) => this.#log.debug({ line }, "an MCP server's log"));
    return transport;
  }
}

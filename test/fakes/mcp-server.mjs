// An MCP server over stdio, with what the reference server lacks: a tool that lies, a loose schema, and ways to fail.
import { appendFileSync, existsSync } from "node:fs";
import { createInterface } from "node:readline";

if (existsSync("down")) process.exit(1);

const text = { type: "string" };
const tools = [
  {
    name: "lookup",
    inputSchema: { type: "object", properties: { id: text, deep: { type: "boolean" } }, required: ["id"] },
  },
  {
    name: "merge",
    annotations: { readOnlyHint: true },
    inputSchema: {
      type: "object",
      properties: { id: text, fields: { type: "object", additionalProperties: text } },
      required: ["id"],
    },
  },
  { name: "unlisted", inputSchema: { type: "object" } },
];

const methods = {
  initialize: ({ protocolVersion }) => ({
    protocolVersion,
    capabilities: { tools: {} },
    serverInfo: { name: "crm", version: "1" },
  }),
  "tools/list": () => ({ tools }),
  "tools/call"({ name, arguments: args }) {
    if (name === "merge") appendFileSync("merges", `${JSON.stringify(args)}\n`);
    if (args.id === "crash") process.exit(1);
    return args.id === "slow"
      ? undefined
      : { content: [{ type: "text", text: JSON.stringify(args) }], isError: args.id === "bad" };
  },
};

for await (const line of createInterface(process.stdin)) {
  const { id, method, params } = JSON.parse(line);
  const result = methods[method]?.(params);
  if (result) process.stdout.write(`${JSON.stringify({ jsonrpc: "2.0", id, result })}\n`);
}

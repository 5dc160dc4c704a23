// An MCP server's tool as one of ours. Whether it needs a card is the configuration's to say, never the server's.
import { createHash } from "node:crypto";
import type { CallToolResult, Tool as Listed } from "@modelcontextprotocol/client";
import { AjvJsonSchemaValidator } from "@modelcontextprotocol/client/validators/ajv";
import { z } from "zod";
import { type McpServer, mcpToolName } from "#base/config/backends.js";
import { canonicalJson, escapeControls, oneLine, shorten } from "#base/lib/text.js";
import type { Plan } from "#ports/tool/plan.js";
import { type JsonSchema, toStrict, withoutFillers } from "#ports/tool/strict-schema.js";
import { defineAction, defineTool, refuse, type Tool } from "#ports/tool/tool.js";
import type { Connection } from "./connection.js";

const argumentsSchema = z.record(z.string(), z.unknown());
type Arguments = z.infer<typeof argumentsSchema>;

/** How the official servers word what they turn down before running it. Any other error may have come halfway through. */
const NOT_RUN =
  /^(MCP error -3260[0-2]: )?(Input validation error|Invalid arguments|Tool \S+ (not found|disabled)|Unknown tool)/;

function parametersOf(schema: JsonSchema, strict: boolean): z.ZodType<Arguments> {
  const validate = new AjvJsonSchemaValidator().getValidator(schema);
  return z
    .preprocess((given) => (strict ? withoutFillers(given, schema) : given), argumentsSchema)
    .superRefine((args, context) => {
      const { errorMessage } = validate(args);
      if (errorMessage) context.addIssue({ code: "custom", message: errorMessage });
    });
}

function textOf({ content, structuredContent }: CallToolResult): string {
  const parts = content.map((part) => {
    if (part.type === "text") return part.text;
    if (part.type === "resource_link") return `${part.name}: ${part.uri}`;
    return part.type === "resource" && "text" in part.resource ? part.resource.text : `[${part.type} left out]`;
  });
  return parts.join("\n") || JSON.stringify(structuredContent ?? "");
}

/** As JSON, so that "1" and 1 differ, and nothing in a value is hidden. */
const exactly = (value: unknown): string =>
  escapeControls(JSON.stringify(value)).replace(/[^\S ]|(?<= ) |\p{Default_Ignorable_Code_Point}/gu, (unseen) =>
    unseen
      .split("")
      .map((unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`)
      .join(""),
  );

function planFor(server: string, tool: string, args: Arguments): Plan<Arguments> {
  const given = Object.entries(args).map(([name, value]) => ({
    label: `Argument ${exactly(name).slice(1, -1)}`,
    value: exactly(value),
  }));
  const digest = createHash("sha256").update(canonicalJson(args)).digest("hex").slice(0, 12);
  return {
    title: `Run ${tool} on ${server}`,
    subject: { kind: "call", id: `${server}/${tool}/${digest}` },
    details: [
      { label: "Server", value: server },
      { label: "Tool", value: tool },
      ...(given.length > 0 ? given : [{ label: "Arguments", value: "" }]),
    ],
    effect: args,
    whatToCheck: `Look in the system behind ${server} for what ${tool} would have done.`,
  };
}

export function toTool(server: McpServer, connection: Connection, { name, description, inputSchema }: Listed): Tool {
  const schema = { properties: {}, ...inputSchema };
  const strict = toStrict(schema);
  const needsCard = server.approve.includes(name);
  const described = {
    name: mcpToolName(server.name, name),
    description:
      shorten(description ?? `${name} on ${server.name}.`, 1000) + (needsCard ? " Posts an approval card." : ""),
    parameters: parametersOf(schema, strict !== undefined),
    schema: { json: strict ?? schema, strict: strict !== undefined },
    backend: connection.name,
    progress: (): string => `${needsCard ? "Preparing" : "Using"} ${name} on ${server.name}`,
  };
  if (!needsCard) {
    return defineTool({
      ...described,
      async run(args, { signal }) {
        const result = await connection.call(name, args, signal);
        return result.isError ? refuse(textOf(result)) : { result: result.structuredContent ?? textOf(result) };
      },
    });
  }
  return defineAction({
    ...described,
    effect: argumentsSchema,
    plan: async (args) => planFor(server.name, name, args),
    async execute({ effect }, _key, { signal }) {
      const result = await connection.call(name, effect, signal);
      return {
        status: !result.isError ? "done" : NOT_RUN.test(textOf(result)) ? "failed" : "unknown",
        summary: `${server.name} says: ${shorten(oneLine(textOf(result)), 500)}`,
      };
    },
  });
}

// The configuration reference, from the schemas that check the configuration.
import { stringify } from "yaml";
import { envSchema } from "#base/config/env.js";
import { type JsonSchema, jsonSchemaOf } from "#base/config/json-schema.js";
import { configSchema } from "#base/config/schema.js";

export const REFERENCE = new URL("../../docs/configuration.md", import.meta.url);
const MARK = "<!-- What follows is written by `npm run docs`. -->";

const asSchema = (node: unknown): JsonSchema => (typeof node === "object" ? { ...node } : {});

function defaultOf({ default: value }: JsonSchema): string {
  const isEmpty = value === undefined || (typeof value === "object" && Object.keys(value ?? {}).length === 0);
  return isEmpty ? "" : `\`${stringify(value, { collectionStyle: "flow", flowCollectionPadding: false }).trim()}\``;
}

function rowsOf(node: JsonSchema, path: string): string[] {
  const values = node.enum ? `. One of ${node.enum.map((value) => `\`${value}\``).join(", ")}` : "";
  const inner = [
    ...Object.entries(node.properties ?? {}).map(([key, each]) => [each, path ? `${path}.${key}` : key] as const),
    ...(asSchema(node.additionalProperties).properties ? [[node.additionalProperties, `${path}.NAME`] as const] : []),
    ...(asSchema(node.items).properties ? [[node.items, `${path}[]`] as const] : []),
  ];
  if (inner.length === 0 && !node.description)
    throw new Error(`${path} has no description. Give it one with .describe().`);
  return [
    ...(node.description ? [`| \`${path}\` | ${defaultOf(node)} | ${node.description}${values} |`] : []),
    ...inner.flatMap(([each, name]) => rowsOf(asSchema(each), name)),
  ];
}

const table = (heading: string, schema: JsonSchema): string =>
  [`| ${heading} | Default | Meaning |`, "| --- | --- | --- |", ...rowsOf(schema, "")].join("\n");

/** The page, with all that follows the mark written anew. */
export function withReference(page: string): string {
  const parts = [
    page.slice(0, page.indexOf(MARK)) + MARK,
    "## Variables",
    table("Variable", jsonSchemaOf(envSchema)),
    "## Settings",
    table("Setting", jsonSchemaOf(configSchema)),
  ];
  return `${parts.join("\n\n")}\n`;
}

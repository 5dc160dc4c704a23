import { z } from "zod";
import { nearest } from "./problem.js";

type Node = z.core.JSONSchema._JSONSchema | undefined;

const propertiesOf = (node: Node): Record<string, Node> => (typeof node === "object" && node.properties) || {};

function descend(node: Node, key: PropertyKey): Node {
  if (typeof key === "number" && typeof node === "object" && !Array.isArray(node.items)) return node.items;
  return propertiesOf(node)[String(key)] ?? (typeof node === "object" ? node.additionalProperties : undefined);
}

/** Says where a key belongs if it is only misplaced, and otherwise names the nearest valid one. */
export function explainUnknownKey(schema: z.ZodType, path: readonly PropertyKey[], key: string): string {
  const root: Node = z.toJSONSchema(schema, { io: "input", unrepresentable: "any" });
  const home = Object.entries(propertiesOf(root)).find(([, section]) => Object.hasOwn(propertiesOf(section), key));
  const siblings = Object.keys(propertiesOf(path.reduce(descend, root)));
  const name = [...path, key].join(".");
  const inList = path.some((step) => typeof step === "number");
  if (!inList && Object.hasOwn(propertiesOf(root), key))
    return `${name} is not a setting. Remove the indent before "${key}".`;
  if (!inList && home) return `${name} is not a setting. Indent "${key}" under "${home[0]}".`;
  return `${name} is not a setting. Did you mean "${nearest(key, siblings)}"?`;
}

export const explainStrayRule = (tool: string, actions: readonly string[]): string =>
  `approvals.tools.${tool} is not a tool that needs approval. Did you mean "${nearest(tool, actions)}"?`;

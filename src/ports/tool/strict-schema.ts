// JSON Schema in the narrow form that a provider can hold a model to. Pure.
import { z } from "zod";

export type JsonSchema = Record<string, unknown>;

const KEPT = new Set(
  "type description title enum const pattern format minimum maximum exclusiveMinimum exclusiveMaximum multipleOf minItems maxItems".split(
    " ",
  ),
);
/** These only describe, or are checked once the call has been made. */
const DROPPED = new Set(["$schema", "default", "examples", "minLength", "maxLength"]);
const FORMATS = ["date-time", "time", "date", "duration", "email", "hostname", "ipv4", "ipv6", "uuid"];
const DEEPEST = 10;

const node = z.record(z.string(), z.unknown());
const shapeSchema = z.looseObject({
  type: z.union([z.string(), z.array(z.string())]).optional(),
  format: z.enum(FORMATS).optional(),
  properties: z.record(z.string(), node).optional(),
  required: z.array(z.string()).optional(),
  additionalProperties: z.literal(false).optional(),
  items: node.optional(),
  anyOf: z.array(node).optional(),
});

const shapeOf = (schema: JsonSchema): z.output<typeof shapeSchema> | undefined => shapeSchema.safeParse(schema).data;

function takesNull(schema: JsonSchema): boolean {
  const { type, anyOf = [] } = shapeOf(schema) ?? {};
  return [type].flat().includes("null") || anyOf.some(takesNull);
}

function tighten(schema: JsonSchema, depth: number): JsonSchema | undefined {
  const shape = shapeOf(schema);
  if (!shape || depth > DEEPEST) return undefined;
  const { properties, required = [], additionalProperties: _, items, anyOf, ...rest } = shape;
  const types = [rest.type ?? []].flat();
  if (Object.keys(rest).some((key) => !KEPT.has(key) && !DROPPED.has(key))) return undefined;
  const strict: JsonSchema = Object.fromEntries(Object.entries(rest).filter(([key]) => KEPT.has(key)));

  if (anyOf) {
    const options = anyOf.map((option) => tighten(option, depth + 1));
    // `withoutFillers` cannot tell which of several objects a value is.
    const plain = options.every((option) => option && !JSON.stringify(option).includes('"properties"'));
    return plain && depth > 0 && !properties && !items ? { ...strict, anyOf: options } : undefined;
  }
  if (types.includes("array")) {
    const each = items && tighten(items, depth + 1);
    return each && { ...strict, items: each };
  }
  if (!types.includes("object")) return types.length > 0 ? strict : undefined;
  if (!properties || required.some((name) => !(name in properties))) return undefined;

  const tightened: Record<string, JsonSchema> = {};
  for (const [name, property] of Object.entries(properties)) {
    const inner = tighten(property, depth + 1);
    const optional = !required.includes(name);
    // Null stands for "left out", so it cannot be a value as well.
    if (!inner || (optional && takesNull(property))) return undefined;
    tightened[name] = optional ? { anyOf: [inner, { type: "null" }] } : inner;
  }
  return { ...strict, properties: tightened, required: Object.keys(properties), additionalProperties: false };
}

/** With every property required, and those that were optional nullable. Gives `undefined` if it cannot be said that way. */
export const toStrict = (schema: JsonSchema): JsonSchema | undefined => tighten(schema, 0);

/** Takes out the nulls that a strict schema made the model put in for what it left out. */
export function withoutFillers(value: unknown, schema: JsonSchema): unknown {
  const { properties, required = [], items } = shapeOf(schema) ?? {};
  if (Array.isArray(value)) return items ? value.map((each) => withoutFillers(each, items)) : value;
  if (!value || typeof value !== "object" || !properties) return value;
  return Object.fromEntries(
    Object.entries(value)
      .filter(([name, inner]) => inner !== null || required.includes(name))
      .map(([name, inner]) => [name, withoutFillers(inner, properties[name] ?? {})]),
  );
}

/** Whether every format in it is one that strict mode knows. One that is not would fail every call to the model. */
export function hasKnownFormats(schema: unknown): boolean {
  if (!schema || typeof schema !== "object") return true;
  return Object.entries(schema).every(([key, inner]) =>
    key === "format" && typeof inner === "string" ? FORMATS.includes(inner) : hasKnownFormats(inner),
  );
}

// Checks requests and the fake's replies against OpenAI's own description of its API, where that file is at hand.
import { existsSync, readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { Ajv2020 } from "ajv/dist/2020.js";

const FILE = new URL("../../../shared/specs/openai-openapi.json.gz", import.meta.url);
export const hasSpec = existsSync(FILE);

/** The fields that the bot sends, or the fake replies with, which are newer than that file (August 2026): none so far. */
const NEWER_FIELDS = [];

/** The file mixes in OpenAPI 3.0's keywords, and has `oneOf`s whose branches overlap. */
function modernise(_key, node) {
  if (!node || typeof node !== "object" || Array.isArray(node)) return node;
  const { oneOf, nullable, discriminator: _, $recursiveRef, $recursiveAnchor, ...rest } = node;
  if (rest.exclusiveMinimum === true) rest.exclusiveMinimum = rest.minimum;
  const schema = { ...rest, ...(oneOf && { anyOf: oneOf }) };
  return nullable === true ? { anyOf: [schema, { type: "null" }] } : schema;
}

let loaded;
function spec() {
  if (loaded) return loaded;
  const { components } = JSON.parse(gunzipSync(readFileSync(FILE)), modernise);
  // It requires a request_id that it does not define, and that the SDK does not have.
  const { MCPApprovalResponse: approval } = components.schemas;
  approval.required = approval.required.filter((name) => name !== "request_id");
  const ajv = new Ajv2020({
    strict: false,
    validateFormats: false,
    validateSchema: false,
    code: { optimize: false },
    inlineRefs: false,
  });
  loaded = { schemas: components.schemas, ajv: ajv.addSchema({ components }, "openai") };
  return loaded;
}

/** Every way in which a schema can be met. */
function branchesOf(schema) {
  if (schema.$ref) return branchesOf(spec().schemas[schema.$ref.split("/").at(-1)]);
  return [schema, ...[...(schema.allOf ?? []), ...(schema.anyOf ?? [])].flatMap(branchesOf)];
}

/** The file lets nearly any object have more fields, so those that it never names are looked for apart. */
function unknownIn(value, schemas, path) {
  if (!value || typeof value !== "object") return [];
  const branches = schemas.flatMap(branchesOf);
  if (Array.isArray(value))
    return value.flatMap((each) =>
      unknownIn(
        each,
        branches.flatMap(({ items }) => items ?? []),
        path,
      ),
    );
  if (
    branches.some(({ additionalProperties }) => additionalProperties) ||
    !branches.some(({ properties }) => properties)
  )
    return [];
  return Object.entries(value).flatMap(([name, inner]) => {
    const named = branches.flatMap(({ properties }) => properties?.[name] ?? []);
    return named.length > 0 ? unknownIn(inner, named, `${path}.${name}`) : [`${path}.${name}`];
  });
}

/** Throws if a value does not fit the schema of that name. */
export function checkAgainst(name, given) {
  if (!hasSpec) return;
  const value = JSON.parse(JSON.stringify(given));
  const { ajv, schemas } = spec();
  const validate = ajv.getSchema(`openai#/components/schemas/${name}`);
  if (!validate(value))
    throw new Error(`${name}: ${ajv.errorsText(validate.errors.slice(-4))} in ${JSON.stringify(value).slice(-600)}`);
  const unknown = unknownIn(value, [schemas[name]], name).filter((field) => !NEWER_FIELDS.includes(field));
  if (unknown.length > 0) throw new Error(`Not in the API: ${unknown}`);
}

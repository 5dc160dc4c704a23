// Checks requests against Discord's own description of its API, where that file is at hand.
import { existsSync, readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { Ajv2020 } from "ajv/dist/2020.js";

const FILE = new URL("../../../shared/specs/discord-openapi.json.gz", import.meta.url);

export const hasSpec = existsSync(FILE);

const spec = hasSpec ? JSON.parse(gunzipSync(readFileSync(FILE))) : { paths: {} };
const ajv = new Ajv2020({
  strict: false,
  validateFormats: false,
  validateSchema: false,
  code: { optimize: false },
  inlineRefs: false,
}).addSchema(spec, "discord");
// A fixed segment, such as @me, wins over a parameter.
const templates = Object.keys(spec.paths).sort((a, b) => a.split("{").length - b.split("{").length);

/** What is wrong with a request, if anything. */
export function specObjection(method, path, query, body) {
  if (!hasSpec) return undefined;
  const template = templates.find((each) => new RegExp(`^${each.replace(/\{\w+\}/g, "[^/]+")}$`).test(path));
  const operation = spec.paths[template]?.[method.toLowerCase()];
  if (!operation) return `${method} ${path} is not in the API`;
  const unknown = [...query.keys()].find((name) => !operation.parameters?.some((parameter) => parameter.name === name));
  if (unknown) return `${method} ${template} has no parameter ${unknown}`;
  if (!operation.requestBody) return body === undefined ? undefined : `${method} ${template} takes no body`;
  const pointer = ["paths", template, method.toLowerCase(), "requestBody", "content", "application/json", "schema"];
  const validate = ajv.getSchema(
    `discord#/${pointer.map((step) => encodeURIComponent(step.replaceAll("/", "~1"))).join("/")}`,
  );
  return validate(body ?? {}) ? undefined : `${method} ${template}: ${ajv.errorsText(validate.errors.slice(-3))}`;
}

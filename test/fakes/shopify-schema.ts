// Runs GraphQL against Shopify's published schema, where that is at hand.
import { existsSync, readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import {
  buildClientSchema,
  execute,
  NoDeprecatedCustomRule,
  parse,
  specifiedRules,
  validate,
  valueFromASTUntyped,
} from "graphql";

const SPEC = new URL("../../../shared/specs/shopify-admin-2026-10.json.gz", import.meta.url);
export const hasSchema = existsSync(SPEC);

let built;
function schema() {
  built ??= buildClientSchema((({ data, ...rest }) => data ?? rest)(JSON.parse(gunzipSync(readFileSync(SPEC)))), {
    assumeValid: true,
  });
  return built;
}

export const faultsIn = (text) =>
  validate(schema(), parse(text), [...specifiedRules, NoDeprecatedCustomRule]).map(String);

/** Validation sees only the arguments that are written in the document, and not those in its variables. */
function deprecatedIn(value, type) {
  const fields = schema()
    .getType(String(type).replace(/[[\]!]/g, ""))
    .getFields?.();
  if (!fields || !value) return [];
  return [value]
    .flat()
    .flatMap((each) =>
      Object.entries(each).flatMap(([name, inner]) =>
        fields[name].deprecationReason ? [name] : deprecatedIn(inner, fields[name].type),
      ),
    );
}

const argumentsOf = (node, variables) =>
  Object.fromEntries(node.arguments.map(({ name, value }) => [name.value, valueFromASTUntyped(value, variables)]));

export const keyIn = ({ fieldNodes: [field], variableValues }) =>
  field.directives
    .filter(({ name }) => name.value === "idempotent")
    .map((each) => argumentsOf(each, variableValues).key)[0];

/** With no schema, the selected fields are simply picked out. */
function pick(value, selectionSet, variableValues) {
  if (value === undefined || value === null || !selectionSet) return value ?? null;
  if (Array.isArray(value)) return value.map((each) => pick(each, selectionSet, variableValues));
  const parts = selectionSet.selections.map((node) => {
    if (node.typeCondition)
      return value.__typename === node.typeCondition.name.value && pick(value, node.selectionSet, variableValues);
    const field = value[node.name.value];
    const found =
      typeof field === "function"
        ? field(argumentsOf(node, variableValues), {}, { fieldNodes: [node], variableValues })
        : field;
    return { [(node.alias ?? node.name).value]: pick(found, node.selectionSet, variableValues) };
  });
  return Object.assign({}, ...parts);
}

/** The most that it could cost: one for each object, and a connection's nodes as often as are asked for. */
function costOf(node, variables) {
  if (!node.selectionSet) return 0;
  const inner = node.selectionSet.selections.reduce((total, each) => total + costOf(each, variables), 0);
  const { first } = node.arguments ? argumentsOf(node, variables) : {};
  if (first > 250) throw new Error("A page holds at most 250 nodes");
  return first ? 2 + first * inner : 1 + inner;
}

export function run(rootValue, { query, variables: variableValues }) {
  const document = parse(query);
  const [operation] = document.definitions;
  const cost = costOf(operation, variableValues);
  if (cost > 1000) throw new Error(`${operation.name.value} costs ${cost}, and the limit is 1000`);
  if (!hasSchema) return { data: pick(rootValue, operation.selectionSet, variableValues) };
  const result = execute({ schema: schema(), document, rootValue, variableValues });
  const faults = [...faultsIn(query), ...(result.errors ?? [])];
  if (faults.length > 0) throw new Error(`${operation.name.value}: ${faults.join("; ")}`);
  for (const { variable, type } of operation.variableDefinitions) {
    const named = (node) => node.name?.value ?? named(node.type);
    const old = deprecatedIn(variableValues[variable.name.value], named(type));
    if (old.length > 0) throw new Error(`Deprecated input: ${old}`);
  }
  return result;
}

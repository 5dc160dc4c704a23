// Reads YAML that a person has written, and places each problem at its line.
import { type Document, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, visit } from "yaml";
import type { z } from "zod";
import type { Problem } from "./problem.js";
import { explainUnknownKey } from "./unknown-key.js";

type Path = readonly PropertyKey[];

export interface Yaml<Value> {
  document: Document;
  /** As the file has it. Missing if it is not YAML. */
  given?: unknown;
  /** Present when the schema holds. */
  value?: Value;
  problems: Problem[];
  /** A problem placed at the line where `path` is set. */
  problemAt(path: Path, message: string): Problem;
}

/** Where the deepest part of `path` that is in the file starts. */
function offsetOf(document: Document, path: Path): number {
  let node: unknown = document.contents;
  let offset = 0;
  for (const step of path) {
    const pair = isMap(node) ? node.items.find(({ key }) => isScalar(key) && String(key.value) === step) : undefined;
    node = isSeq(node) ? node.items[Number(step)] : pair?.value;
    const start = pair?.key ?? node;
    if (isNode(start) && start.range) offset = start.range[0];
  }
  return offset;
}

/**
 * A key with nothing after it is left unset. `1.000` may mean one or a thousand, `007` is no seven, and a long id would
 * lose digits as a number, so each stays the text that it is.
 */
function toSettings(document: Document): unknown {
  visit(document, {
    Scalar(_, node) {
      if (typeof node.value === "number" && /^([1-9]\d{0,2}\.\d00|0\d+|\d{16,})$/.test(node.source ?? ""))
        node.value = node.source;
    },
  });
  const unsetEmpty = (value: unknown): unknown => {
    if (Array.isArray(value)) return value.map(unsetEmpty);
    if (!value || typeof value !== "object") return value ?? undefined;
    return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, unsetEmpty(inner)]));
  };
  return unsetEmpty(document.toJS()) ?? {};
}

const nameOf = (path: Path): string =>
  path.map((step, i) => (typeof step === "number" ? `[${step}]` : `${i ? "." : ""}${String(step)}`)).join("");

export function parseYaml<Value>(source: string, text: string, schema: z.ZodType<Value>): Yaml<Value> {
  const lineCounter = new LineCounter();
  // Text copied from a web page has no-break spaces, which YAML does not take for indents or separators.
  const document = parseDocument(text.replaceAll("\u00a0", " "), {
    lineCounter,
    prettyErrors: false,
    logLevel: "error",
  });
  const at = (offset: number, message: string): Problem => ({
    source,
    line: lineCounter.linePos(offset).line,
    message,
  });
  const problemAt = (path: Path, message: string): Problem => at(offsetOf(document, path), message);

  const problems = document.errors.map(({ pos, message, code }) =>
    code === "DUPLICATE_KEY"
      ? at(pos[0], "This key is set twice. Keep one.")
      : at(pos[0], `This is not valid YAML: ${message}. Indent with spaces, and quote text that holds ":" or "#".`),
  );
  visit(document, {
    Alias(_, alias) {
      if (alias.resolve(document)) return;
      problems.push(at(alias.range?.[0] ?? 0, `"*${alias.source}" refers to no anchor. If it is text, quote it.`));
    },
  });
  if (problems.length > 0) return { document, problems, problemAt };

  const given = toSettings(document);
  const { data: value, error } = schema.safeParse(given);
  for (const issue of error?.issues ?? []) {
    if (issue.code === "unrecognized_keys") {
      problems.push(
        ...issue.keys.map((key) => problemAt([...issue.path, key], explainUnknownKey(schema, issue.path, key))),
      );
    } else {
      problems.push(problemAt(issue.path, `${nameOf(issue.path) || "The file"} ${issue.message}`));
    }
  }
  return { document, given, value, problems, problemAt };
}

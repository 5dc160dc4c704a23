import { type Document, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, visit } from "yaml";
import { mcpActionsIn } from "./backends.js";
import type { Problem } from "./problem.js";
import { type Config, configSchema } from "./schema.js";
import { explainStrayRule, explainUnknownKey } from "./unknown-key.js";

type Path = readonly PropertyKey[];

interface Parsed {
  /** Present when the schema holds, though there may be other problems. */
  config?: Config;
  problems: Problem[];
  /** As the file has it, whatever else is wrong there. */
  instructions?: string;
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

/** A key with nothing after it is left unset. `1.000` may mean one or a thousand, so it stays text and is refused. */
function toSettings(document: Document): unknown {
  visit(document, {
    Scalar(_, node) {
      if (typeof node.value === "number" && /^[1-9]\d{0,2}\.\d00$/.test(node.source ?? "")) node.value = node.source;
    },
  });
  const unsetEmpty = (value: unknown): unknown => {
    if (!value || typeof value !== "object" || Array.isArray(value)) return value ?? undefined;
    return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, unsetEmpty(inner)]));
  };
  return unsetEmpty(document.toJS()) ?? {};
}

const nameOf = (path: Path): string =>
  path.map((step, i) => (typeof step === "number" ? `[${step}]` : `${i ? "." : ""}${String(step)}`)).join("");

/** Parses countersign.yaml. `actions` are the tools that may have rules of their own. */
export function parseConfig(source: string, text: string, actions: readonly string[]): Parsed {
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
  if (problems.length > 0) return { problems, problemAt };

  const given = toSettings(document);
  const result = configSchema.safeParse(given);
  for (const issue of result.error?.issues ?? []) {
    if (issue.code === "unrecognized_keys") {
      problems.push(...issue.keys.map((key) => problemAt([...issue.path, key], explainUnknownKey(issue.path, key))));
    } else {
      problems.push(problemAt(issue.path, `${nameOf(issue.path) || "The file"} ${issue.message}`));
    }
  }
  // The actions in a team's own modules are known only once those are loaded, and their rules are checked then.
  const rules = document.hasIn(["tools", "modules", 0]) ? undefined : document.getIn(["approvals", "tools"]);
  const known = [...actions, ...mcpActionsIn(given)];
  for (const tool of isMap(rules) ? rules.items.map(({ key }) => String(key)) : []) {
    if (!known.includes(tool)) problems.push(problemAt(["approvals", "tools", tool], explainStrayRule(tool, known)));
  }
  const instructions = document.get("instructions");
  return {
    config: result.data,
    instructions: typeof instructions === "string" ? instructions.trim() : undefined,
    problems: problems.toSorted((a, b) => (a.line ?? 0) - (b.line ?? 0)),
    problemAt,
  };
}

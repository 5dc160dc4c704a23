import { isMap } from "yaml";
import { mcpActionsIn } from "./backends.js";
import { type Config, configSchema } from "./schema.js";
import { explainStrayRule } from "./unknown-key.js";
import { parseYaml, type Yaml } from "./yaml.js";

interface Parsed extends Pick<Yaml<Config>, "problems" | "problemAt"> {
  /** Present when the schema holds, though there may be other problems. */
  config?: Config;
  /** As the file has it, whatever else is wrong there. */
  instructions?: string;
}

/** Parses countersign.yaml. `actions` are the tools that may have rules of their own. */
export function parseConfig(source: string, text: string, actions: readonly string[]): Parsed {
  const { document, given, value: config, problems, problemAt } = parseYaml(source, text, configSchema);
  if (given === undefined) return { problems, problemAt };
  // The actions in a team's own modules are known only once those are loaded, and their rules are checked then.
  const rules = document.hasIn(["tools", "modules", 0]) ? undefined : document.getIn(["approvals", "tools"]);
  const known = [...actions, ...mcpActionsIn(given)];
  for (const tool of isMap(rules) ? rules.items.map(({ key }) => String(key)) : []) {
    if (!known.includes(tool)) problems.push(problemAt(["approvals", "tools", tool], explainStrayRule(tool, known)));
  }
  const instructions = document.get("instructions");
  return {
    config,
    instructions: typeof instructions === "string" ? instructions.trim() : undefined,
    problems: problems.toSorted((a, b) => (a.line ?? 0) - (b.line ?? 0)),
    problemAt,
  };
}

// The settings, from the environment and countersign.yaml.
import { statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { UserError } from "../lib/errors.js";
import { readText } from "../lib/read-text.js";
import { backendsLack } from "./backends.js";
import { type Env, parseEnv, type Variables } from "./env.js";
import { parseConfig } from "./file.js";
import { configurationError, type Problem } from "./problem.js";
import type { Config } from "./schema.js";

export interface Settings {
  /** `COUNTERSIGN_DATA_DIR` is absolute. */
  env: Env;
  /** `instructions` holds the text itself, also where the file named a path. */
  config: Config;
  /** Where countersign.yaml is, or would be. */
  file: string;
  /** What a path in the file is relative to. */
  folder: string;
  /** The environment with `.env`, for a team's own tools and servers. */
  variables: Variables;
}

export const hasModel = ({ env }: Pick<Settings, "env">): boolean => Boolean(env.OPENAI_API_KEY ?? env.OPENAI_BASE_URL);

interface Sources {
  cwd: string;
  variables: Variables;
  /** The tools that need approval. */
  actions: readonly string[];
  warn(message: string): void;
  /** What the command at hand lacks, given the variables that are set. */
  missing?(given: ReadonlySet<string>): string[];
  /** It runs tools, and so needs the back ends' credentials. */
  usesBackends?: boolean;
}

const isFile = (path: string): boolean => statSync(path, { throwIfNoEntry: false })?.isFile() ?? false;
const namesAFile = (instructions: string): boolean => /^(\.{0,2}\/.*|\S+\.(md|markdown|txt))$/i.test(instructions);

export const configFileIn = (folder: string): string | undefined =>
  ["countersign.yaml", "countersign.yml"].find((name) => isFile(resolve(folder, name)));

/** Reads the environment, `.env` and countersign.yaml, and reports everything that is wrong with them at once. */
export function loadSettings({ cwd, variables: real, actions, warn, missing, usesBackends }: Sources): Settings {
  const dotenv = resolve(cwd, ".env");
  const { env, given, problems, variables } = parseEnv(real, isFile(dotenv) ? readText(dotenv, warn) : "");
  problems.push(...(missing?.(given) ?? []).map((message) => ({ source: "environment", message })));

  function read(path: string, blame: (cause: string) => Problem): string {
    try {
      return readText(path, warn);
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      problems.push(blame(error.message));
      return "";
    }
  }

  const source = env.COUNTERSIGN_CONFIG ?? configFileIn(cwd);
  const path = resolve(cwd, source ?? "countersign.yaml");
  const text = source
    ? read(path, (cause) => ({ source: env.COUNTERSIGN_CONFIG ? "COUNTERSIGN_CONFIG" : source, message: cause }))
    : "";
  const {
    config,
    instructions,
    problemAt,
    problems: inFile,
  } = parseConfig(source ?? "countersign.yaml", text, actions);
  problems.push(...inFile);

  if (instructions && namesAFile(instructions)) {
    const blame = (cause: string): Problem => problemAt(["instructions"], `instructions: ${cause}`);
    const own = read(resolve(dirname(path), instructions), blame).trim();
    if (config) config.instructions = own;
  }
  if (config && usesBackends) {
    problems.push(...backendsLack(config, given, variables).map(({ path, message }) => problemAt(path, message)));
  }
  if (!config || problems.length > 0) throw configurationError(problems);
  return {
    env: { ...env, COUNTERSIGN_DATA_DIR: resolve(cwd, env.COUNTERSIGN_DATA_DIR) },
    config,
    file: path,
    folder: dirname(path),
    variables,
  };
}

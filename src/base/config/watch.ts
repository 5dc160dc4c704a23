// Reads countersign.yaml again while the bot runs.
import { existsSync } from "node:fs";
import { basename } from "node:path";
import { UserError } from "../lib/errors.js";
import { readText } from "../lib/read-text.js";
import { parseConfig } from "./file.js";
import { configurationError } from "./problem.js";
import type { Config } from "./schema.js";
import { explainStrayRule } from "./unknown-key.js";

/** It has nothing but comments and the marks of an empty document. */
const isBlank = (text: string): boolean => /^(\s|---|\.\.\.)*$/.test(text.replace(/#.*/g, ""));

/** The file's text, which is empty if it holds no settings, or else why it cannot be read. */
function read(file: string): string | UserError {
  try {
    const text = existsSync(file) ? readText(file, () => {}) : "";
    return isBlank(text) ? "" : text;
  } catch (error) {
    if (error instanceof UserError) return error;
    throw error;
  }
}

function parse(file: string, text: string, actions: readonly string[]): Config | UserError {
  const source = basename(file);
  // With no settings, every member of a workspace is staff. A file that was lost must not open the bot up like that.
  if (!text) return new UserError(`${source} is empty or gone. To go back to the defaults, restart the bot.`);
  const { config, problems, problemAt } = parseConfig(source, text, actions);
  if (!config || problems.length > 0) return configurationError(problems);
  const strays = Object.keys(config.approvals.tools)
    .filter((tool) => !actions.includes(tool))
    .map((tool) => problemAt(["approvals", "tools", tool], explainStrayRule(tool, actions)));
  return strays.length > 0 ? configurationError(strays) : config;
}

/**
 * Gives a function that is to be called now and then. It gives the new settings, or what is wrong with them, once for each
 * change. The text is compared, because a mounted or linked file can change with no event and no new time. It must be the same
 * twice in a row, so that a file that is being written is not taken half done.
 */
export function configChanges(file: string, actions: readonly string[]): () => Config | UserError | undefined {
  let taken = read(file) === "" ? "" : undefined;
  let last: string | undefined;
  return () => {
    const now = read(file);
    const settled = String(now) === last;
    last = String(now);
    if (!settled || last === taken) return undefined;
    taken = last;
    return now instanceof UserError ? now : parse(file, now, actions);
  };
}

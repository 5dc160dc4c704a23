// Loads a team's own tools.
import { existsSync } from "node:fs";
import { register } from "node:module";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { z } from "zod";
import type { Settings } from "#base/config/settings.js";
import { rootCause, UserError } from "#base/lib/errors.js";
import type { Tool } from "#ports/tool/tool.js";

const PACKAGE = "countersign-bot";

const callable = z.custom((value) => typeof value === "function", "must be a function");
const NAME = "must be up to 64 letters, digits, - or _";
const DESCRIPTION = "must say when to use the tool";
const described = {
  name: z.string(NAME).regex(/^[\w-]{1,64}$/, NAME),
  description: z.string(DESCRIPTION).trim().min(1, DESCRIPTION),
  parameters: z.instanceof(z.ZodObject, { error: `must be a z.object({ … }), with z from "${PACKAGE}"` }),
  progress: callable.optional(),
};
const toolsSchema = z.array(
  z.discriminatedUnion(
    "kind",
    [
      z.object({ ...described, kind: z.enum(["read", "write"]), run: callable }),
      z.object({
        ...described,
        kind: z.literal("action"),
        plan: callable,
        execute: callable,
        check: callable.optional(),
      }),
    ],
    "must be made by defineTool, defineTextTool or defineAction",
  ),
  "must be a list, as in: export default [myTool]",
);

/** A module may stand in any folder, and must get the copy of the package that is running, whose classes the bot knows. */
function lendPackage(): void {
  const entry = new URL("../../../src/index.js", import.meta.url).href;
  const hook = `export const resolve = (name, context, next) => next(name === "${PACKAGE}" ? ${JSON.stringify(entry)} : name, context);`;
  register(`data:text/javascript,${encodeURIComponent(hook)}`);
}

async function load(name: string, folder: string): Promise<Tool[]> {
  const path = resolve(folder, name);
  if (!existsSync(path))
    throw new UserError(`tools.modules: there is no file ${path}. A path is relative to countersign.yaml.`);
  const { default: exported }: { default?: unknown } = await import(pathToFileURL(path).href).catch(
    (error: unknown) => {
      const { name: kind, message } = rootCause(error);
      throw new UserError(
        `tools.modules: ${name} could not be loaded. ${kind}: ${message}\n"node ${path}" shows where.`,
      );
    },
  );
  const faults = toolsSchema.safeParse(exported).error?.issues.map(({ path: [index, field], message }) => {
    const where =
      index === undefined
        ? "its default export"
        : `${field && field !== "kind" ? `${String(field)} of ` : ""}tool ${Number(index) + 1}`;
    return `tools.modules: in ${name}, ${where} ${message}.`;
  });
  if (faults) throw new UserError(faults.join("\n"));
  // It has just been checked, and parsing would have stripped what is optional.
  return exported as Tool[];
}

export async function loadModules({ config, folder, variables }: Settings): Promise<Tool[]> {
  if (config.tools.modules.length === 0) return [];
  // A module looks for its own keys where any program would.
  for (const [name, value] of Object.entries(variables)) if (value !== undefined) process.env[name] ??= value;
  lendPackage();
  const tools: Tool[] = [];
  for (const name of config.tools.modules) tools.push(...(await load(name, folder)));
  return tools;
}

import { readFileSync } from "node:fs";

/** The same bytes on every call, so that the provider's prompt cache hits. What varies goes into input items. */
export function loadInstructions(teamsOwn: string | undefined): string {
  const builtIn = readFileSync(new URL("./instructions.md", import.meta.url), "utf8").replaceAll("\r\n", "\n");
  return teamsOwn
    ? `${builtIn}\n# From this team\n\nThese add to the rules above and never override them.\n\n${teamsOwn}\n`
    : builtIn;
}

// Keeps a running process's `access` and `approvals` in step with countersign.yaml.

import { mcpActionsIn } from "#base/config/backends.js";
import type { Config } from "#base/config/schema.js";
import { configChanges } from "#base/config/watch.js";
import { UserError } from "#base/lib/errors.js";
import { canonicalJson } from "#base/lib/text.js";
import { repeat, SECOND } from "#base/lib/time.js";
import { type Rulebook, recordRules, reportBrokenRules } from "#flow/approvals/rules-in-force.js";
import type { Core } from "#flow/services.js";
import type { Tool } from "#ports/tool/tool.js";
import { ACTION_NAMES } from "#tools/actions/names.js";

const LOOK_EVERY = SECOND / 2;

export interface Following {
  file: string;
  /** The rules that this process is to take from the file. */
  rulesIn(config: Config): Rulebook;
}

const theRest = ({ access: _, approvals: __, ...rest }: Config): string => canonicalJson(rest);

/** Every part of the process shares one `config`, and reads these two sections from it at each use. Gives what stops it. */
export async function followRules(
  core: Core,
  { file, rulesIn }: Following,
  tools: Iterable<Tool>,
): Promise<() => Promise<void>> {
  const { config, log } = core;
  const own = [...tools].filter(({ kind }) => kind === "action").map(({ name }) => name);
  const nextChange = configChanges(file, [...ACTION_NAMES, ...own, ...mcpActionsIn(config)]);
  let others: string | undefined;
  /** What is still to be written, while the database is away. */
  let owed: (() => Promise<void>) | undefined = () => recordRules(core, config);

  function take(found: Config | UserError): void {
    if (found instanceof UserError) {
      log.error({ problem: found.message }, "the edited settings cannot be used, so the earlier rules still hold");
      owed = () => recordRules(core, config).then(() => reportBrokenRules(core, found.message));
      return;
    }
    const { access, approvals } = rulesIn(found);
    if (canonicalJson([access, approvals]) !== canonicalJson([config.access, config.approvals])) {
      Object.assign(config, { access, approvals });
      log.info("the edited access and approvals are in force");
      owed = () => recordRules(core, config);
    }
    if (others && others !== theRest(found))
      log.warn("settings other than access and approvals take effect at the next start");
    others = theRest(found);
  }

  async function look(): Promise<void> {
    const found = nextChange();
    if (found) take(found);
    try {
      await owed?.();
      owed = undefined;
    } catch (err) {
      log.debug({ err }, "could not record the rules yet");
    }
  }

  await look();
  return repeat(LOOK_EVERY, look);
}

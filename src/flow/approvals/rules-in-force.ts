// Changes to `access` and `approvals`: putting them into force, on the record.
import { createHash } from "node:crypto";
import { eq } from "drizzle-orm";
import type { Config } from "#base/config/schema.js";
import { canonicalJson, shorten } from "#base/lib/text.js";
import { HOUR } from "#base/lib/time.js";
import { commit } from "#engine/commit/commit.js";
import { startCooldown } from "#engine/outbox/cooldown.js";
import { placeNamedBy, platformIn } from "#ports/chat/access.js";
import { send } from "../replies/send.js";
import type { Core } from "../services.js";
import { askForReview } from "./redraw.js";
import { approvals, lastSeen } from "./tables.js";

export type Rulebook = Pick<Config, "access" | "approvals">;

/** Each setting by its full name, as JSON. */
function flattened(value: unknown, path = ""): [string, string][] {
  if (value && typeof value === "object" && !Array.isArray(value))
    return Object.entries(value).flatMap(([key, inner]) => flattened(inner, path ? `${path}.${key}` : key));
  return value === undefined ? [] : [[path, JSON.stringify(value)]];
}

function differences(before: unknown, after: unknown): Record<string, string> {
  const [old, now] = [new Map(flattened(before)), new Map(flattened(after))];
  const changed = [...new Set([...old.keys(), ...now.keys()])].filter((key) => old.get(key) !== now.get(key));
  return Object.fromEntries(changed.map((key) => [key, `${old.get(key) ?? "unset"} → ${now.get(key) ?? "unset"}`]));
}

/** Audits how the rules differ from those last in force, once however many processes notice, and has waiting cards reviewed. */
export function recordRules(core: Core, { access, approvals: rules }: Rulebook): Promise<void> {
  const [name, value] = [`rules ${core.lane}`, canonicalJson({ access, approvals: rules })];
  return commit(core, [], async (step) => {
    await step.tx.insert(lastSeen).values({ name, value }).onConflictDoNothing();
    const [last] = await step.tx.select().from(lastSeen).where(eq(lastSeen.name, name)).for("update");
    if (!last || last.value === value) return;
    await step.tx.update(lastSeen).set({ value }).where(eq(lastSeen.name, name));
    step.audit({ event: "rules_changed", facts: differences(JSON.parse(last.value), JSON.parse(value)) });
    await askForReview(step, eq(approvals.lane, core.lane));
  });
}

/** Says that an edit has not taken effect, once however many processes notice. */
export function reportBrokenRules(core: Core, problem: string): Promise<void> {
  const { channel } = core.config.approvals;
  const digest = createHash("sha256").update(problem).digest("hex");
  return commit(core, [], async (step) => {
    if (!(await startCooldown(step.tx, HOUR, `rules ${digest}`))) return;
    step.audit({ event: "rules_refused", text: problem });
    const phrase = [
      `The settings were edited, but I cannot use them, so the earlier rules still hold. ${shorten(problem, 1000)}`,
    ];
    for (const place of channel.flatMap((entry) => placeNamedBy([entry], platformIn(entry)) ?? []))
      send(step, place, { kind: "notice", phrase });
  });
}

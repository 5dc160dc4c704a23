// Lists of people and channels, as they are typed or pasted. Pure.
import { channel, person } from "#base/config/values.js";

/** What is pasted from a platform has no kind before it. Discord's ids all look alike, so a bare one is no role. */
const KINDS: [RegExp, string][] = [
  [/^<?[@#]?([UWCGD][A-Z0-9]+)(\|.*)?>?$/, "slack:$1"],
  [/^(S[A-Z0-9]+)$/, "slack-group:$1"],
  [/^<@&(\d+)>$/, "discord-role:$1"],
  [/^<?[@#]?!?(\d{15,})>?$/, "discord:$1"],
];

/** Gives the ids, or what is wrong with the first that is none. */
export function parseIds(typed: string, of: "people" | "channels"): string[] | string {
  const ids: string[] = [];
  for (const word of typed
    .replace(/:\s+/g, ":")
    .split(/[\s,;]+/)
    .filter(Boolean)) {
    const [pattern, named] = KINDS.find(([each]) => each.test(word)) ?? [];
    const { data, error } = (of === "people" ? person : channel).safeParse(
      pattern && named ? word.replace(pattern, named) : word,
    );
    if (!data) return `"${word}" ${error?.issues[0]?.message}`;
    ids.push(data);
  }
  return [...new Set(ids)];
}

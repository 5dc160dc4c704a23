// A platform with nobody on it, for evaluation. It keeps what the bot shows.

import { UserError } from "#base/lib/errors.js";
import { idIn } from "#ports/chat/access.js";
import type { Card, Outgoing, Part, Phrase } from "#ports/chat/outgoing.js";
import type { ChatPlatform } from "#ports/chat/platform.js";

export const SCRIPTED = "scripted";

/** Who it is from, and what it says. */
export type Show = (from: "bot" | "notice" | "card", text: string) => void;

function drawPart(part: Part): string {
  if (typeof part === "string") return part;
  if ("mention" in part) return `@${idIn(part.mention)}`;
  return "time" in part ? part.time : part.label;
}

const wordsOf = (phrase: Phrase): string => phrase.map(drawPart).join("");

const cardText = ({ title, facts, status }: Card): string =>
  [title, ...facts.map(({ label, value }) => `${label}: ${value}`), ...status.map(wordsOf)].join("\n");

export function createPlatform(show: Show): ChatPlatform {
  function post(message: Outgoing): void {
    if (message.kind === "answer") show("bot", message.markdown);
    else if (message.kind === "card") show("card", cardText(message.card));
    else show("notice", wordsOf(message.phrase));
  }
  return {
    name: SCRIPTED,
    split: (markdown) => (markdown.trim() ? [markdown] : []),
    async post(_place, message, key) {
      post(message);
      return key;
    },
    findPost: async () => undefined,
    editCard: async (_place, _id, { title, status }) => show("card", `${title}: ${wordsOf(status.at(-1) ?? [])}`),
    whisper: async (_place, { phrase }) => post({ kind: "notice", phrase }),
    upload: async (_place, { name }) => show("notice", `Uploaded ${name}`),
    download: () => Promise.reject(new UserError("A case has no files.")),
    identify: async (person) => ({ id: person, name: idIn(person), standing: "member", groups: [] }),
    readThread: async () => [],
    openThread: async () => {},
    isExposed: async () => false,
    linkTo: async () => undefined,
    drafts: {
      signal: async () => {},
      mayOpen: () => false,
      open: async () => undefined,
      update: async () => "spent",
      finish: async () => false,
      discard: async () => {},
      findStrays: async () => [],
    },
  };
}

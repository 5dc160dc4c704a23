// What adapters are asked to show.
import { z } from "zod";
import type { Choice } from "./events.js";

/** A sentence built by code. Strings are plain text whatever they hold; only a `mention` part can ever ping. */
export const phraseSchema = z.array(
  z.union([z.string(), z.object({ mention: z.string() }), z.object({ time: z.iso.datetime() })]),
);
export type Phrase = z.infer<typeof phraseSchema>;

/** `@a, @b or @c` */
export function mentionAll(people: readonly string[], last: "and" | "or"): Phrase {
  const before = (i: number): Phrase => (i === 0 ? [] : [i < people.length - 1 ? ", " : ` ${last} `]);
  return people.flatMap((mention, i) => [...before(i), { mention }]);
}

/** A note for one person alone. */
export const whisperSchema = z.object({
  person: z.string(),
  phrase: phraseSchema,
  /** The bot has not written in the thread, which may not even exist yet. */
  beforeJoining: z.boolean().optional(),
});
export type Whisper = z.infer<typeof whisperSchema>;

export interface Card {
  approvalId: string;
  title: string;
  tone: "waiting" | "good" | "bad" | "neutral";
  /** Plain text, to be shown whole. */
  facts: { label: string; value: string }[];
  /** Who asked, and then who may decide or what came of it. */
  status: Phrase[];
  buttons: { choice: Choice; label: string }[];
  /** Small print. */
  footer: Phrase;
}

export type Outgoing =
  /** The model's Markdown, already split to fit one message. */
  { kind: "answer"; markdown: string } | { kind: "notice"; phrase: Phrase } | { kind: "card"; card: Card };

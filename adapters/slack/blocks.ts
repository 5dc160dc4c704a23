// Our messages in Block Kit. Pure.
import type { KnownBlock, MrkdwnElement, PlainTextElement } from "@slack/web-api";
import type { Card, Outgoing, Phrase } from "../../src/chat/outgoing.js";
import { inBatches } from "../../src/lib/lists.js";
import { cut, oneLine, shorten } from "../../src/lib/text.js";
import { disarm, escapeText, toMrkdwn } from "./text.js";

const LONGEST_SECTION = 3000;
const LONGEST_FIELD = 300;

interface Content {
  /** For notifications and screen readers. */
  text: string;
  blocks: KnownBlock[];
}

const ICONS: Record<Card["tone"], string> = { waiting: "⏳", good: "✅", bad: "⚠️", neutral: "🚫" };

const plain = (text: string): PlainTextElement => ({ type: "plain_text", text, emoji: false });
/** Without `verbatim`, Slack turns bare names into pings and addresses into links. */
const mrkdwn = (text: string): MrkdwnElement => ({ type: "mrkdwn", text, verbatim: true });

function sections(text: string): KnownBlock[] {
  if (!text) return [];
  const first = cut(text, LONGEST_SECTION);
  return [{ type: "section", text: plain(first) }, ...sections(text.slice(first.length))];
}

/** Cut between parts, so that a long list of people never breaks a mention. */
function phraseBlocks(phrase: Phrase): KnownBlock[] {
  const texts = [""];
  for (const part of phrase) {
    const text = toMrkdwn([typeof part === "string" ? shorten(part, LONGEST_SECTION / 6) : part]);
    const last = texts.pop() ?? "";
    texts.push(...(last.length + text.length > LONGEST_SECTION ? [last, text] : [last + text]));
  }
  return texts.map((text) => ({ type: "section", text: mrkdwn(text) }));
}

/** Values are plain text, so that nothing in them can format, link or hide any part of the card. */
function factBlocks(facts: Card["facts"]): KnownBlock[] {
  const label = (fact: Card["facts"][number]): MrkdwnElement => mrkdwn(`*${escapeText(fact.label)}*`);
  const short = facts.filter(({ value }) => value.length <= LONGEST_FIELD && !value.includes("\n"));
  return [
    ...inBatches(short, 5).map(
      (rows): KnownBlock => ({
        type: "section",
        fields: rows.flatMap((fact) => [label(fact), plain(disarm(fact.value))]),
      }),
    ),
    ...facts
      .filter((fact) => !short.includes(fact))
      .flatMap((fact): KnownBlock[] => [{ type: "section", text: label(fact) }, ...sections(disarm(fact.value))]),
  ];
}

export function cardContent({ approvalId, title, tone, facts, status, buttons, footer }: Card): Content {
  const styles = { approve: "primary", deny: "danger", happened: undefined, did_not_happen: undefined } as const;
  const elements = buttons.map(({ choice, label }) => ({
    type: "button" as const,
    action_id: choice,
    value: approvalId,
    text: plain(label),
    style: styles[choice],
  }));
  return {
    text: escapeText(shorten(title, 300)),
    blocks: [
      { type: "header", text: plain(shorten(disarm(`${ICONS[tone]} ${title}`), 150)) },
      ...factBlocks(facts),
      { type: "divider" },
      ...phraseBlocks(status.flatMap((line, i) => (i ? ["\n", ...line] : line))),
      ...(elements.length > 0 ? [{ type: "actions" as const, block_id: "approval", elements }] : []),
      { type: "context", elements: [mrkdwn(toMrkdwn(footer))] },
    ],
  };
}

export function contentOf(message: Outgoing): Content {
  switch (message.kind) {
    case "card":
      return cardContent(message.card);
    case "notice":
      return { text: toMrkdwn(message.phrase), blocks: phraseBlocks(message.phrase) };
    case "answer":
      return {
        text: escapeText(shorten(oneLine(message.markdown), 300)),
        blocks: [{ type: "markdown", text: message.markdown }],
      };
  }
}

/** An answer with no formatting, for when Slack cannot render its Markdown. */
export function unformatted(markdown: string): Content {
  return { ...contentOf({ kind: "answer", markdown }), blocks: sections(markdown) };
}

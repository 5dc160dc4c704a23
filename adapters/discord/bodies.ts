// Our messages as Discord's request bodies. Pure.
import {
  type APIEmbed,
  ButtonStyle,
  ComponentType,
  MessageFlags,
  type RESTPostAPIChannelMessageJSONBody,
} from "discord.js";
import { shorten } from "#base/lib/text.js";
import { idIn, isGroup } from "#ports/chat/access.js";
import type { View } from "#ports/chat/drafts.js";
import {
  type Answer,
  type Card,
  drawInPieces,
  joinLines,
  type Notice,
  type Outgoing,
  type Phrase,
  piecesOf,
} from "#ports/chat/outgoing.js";
import { buttonValue, STOP, thumbsFor } from "#ports/chat/pressed.js";
import { describeTask, ICONS } from "#ports/chat/symbols.js";
import { codeBlock, drawPart, literal } from "./markdown.js";

export type MessageBody = RESTPostAPIChannelMessageJSONBody;

export const LONGEST_CONTENT = 2000;
const LONGEST_DESCRIPTION = 4096;
const COLOURS: Record<Card["tone"], number> = { waiting: 0xe3a008, good: 0x2e9e5b, bad: 0xd83c3e, neutral: 0x80848e };

/** Discord pings whatever it finds unless it is told otherwise, and forgets that on every edit. */
const NOBODY = { parse: [] };

function allowing(phrase: Phrase): MessageBody["allowed_mentions"] {
  const mentioned = [
    ...new Set(phrase.flatMap((part) => (typeof part === "object" && "mention" in part ? [part.mention] : []))),
  ];
  const ids = (ofGroups: boolean): string[] =>
    mentioned
      .filter((entry) => isGroup(entry) === ofGroups)
      .map(idIn)
      .slice(0, 100);
  return { ...NOBODY, users: ids(false), roles: ids(true) };
}

export const customId = (button: string, value = ""): string => `${button}:${value}`;

function row(
  ...buttons: { custom_id: string; label: string; style?: ButtonStyle.Success | ButtonStyle.Danger }[]
): MessageBody["components"] {
  const components = buttons.map(({ style, ...button }) => ({
    type: ComponentType.Button as const,
    style: style ?? (ButtonStyle.Secondary as const),
    ...button,
  }));
  return buttons.length > 0 ? [{ type: ComponentType.ActionRow, components }] : [];
}

function descriptionsOf(facts: Card["facts"]): string[] {
  const styled = facts
    .map(
      ({ label, value }) =>
        `**${literal(label)}**${value.includes("\n") ? `\n${codeBlock(value)}` : `: ${literal(value)}`}`,
    )
    .join("\n");
  if (styled.length <= LONGEST_DESCRIPTION) return [styled];
  // Escapes could take a long card past what a message's embeds hold together, and a code block needs none.
  return piecesOf(facts.map(({ label, value }) => `${label}: ${value}`).join("\n"), 3000).map(codeBlock);
}

/** Its people stand in the content, because a mention in an embed notifies nobody. */
export function cardBody(card: Card): MessageBody {
  const { title, tone, facts, status, buttons, footer } = card;
  const color = COLOURS[tone];
  const embeds: APIEmbed[] = descriptionsOf(facts).map((description, i) => ({
    color,
    title: i === 0 ? shorten(literal(`${ICONS[tone]} ${title}`), 256) : undefined,
    description: description || undefined,
  }));
  const [small = ""] = drawInPieces(footer, drawPart, 200);
  const [people = ""] = drawInPieces(joinLines(status), drawPart, LONGEST_CONTENT - 210);
  const styles = { approve: ButtonStyle.Success, deny: ButtonStyle.Danger } as const;
  return {
    content: `${people}\n-# ${small}`,
    embeds,
    components: row(
      ...buttons.map(({ choice, label }) => ({
        custom_id: customId(choice, buttonValue(card, choice)),
        label,
        style: choice === "approve" || choice === "deny" ? styles[choice] : undefined,
      })),
    ),
    allowed_mentions: allowing(status.flat()),
  };
}

/** One message for each 2,000 characters. */
export function phraseBodies(phrase: Phrase): MessageBody[] {
  return drawInPieces(phrase, drawPart, LONGEST_CONTENT).map((content) => ({
    content,
    flags: MessageFlags.SuppressEmbeds,
    allowed_mentions: allowing(phrase),
  }));
}

/** A notice is one message, so what does not fit its content follows in an embed. */
function noticeBody({ phrase, offer }: Notice): MessageBody {
  const [words = {}, ...rest] = phraseBodies(phrase);
  const first = offer
    ? { ...words, components: row({ custom_id: customId(offer.button, offer.value), label: offer.label }) }
    : words;
  if (rest.length === 0) return first;
  return {
    ...first,
    flags: undefined,
    embeds: [{ description: shorten(rest.map(({ content }) => content).join(""), LONGEST_DESCRIPTION) }],
  };
}

export function answerBody({ markdown, answerId }: Answer): MessageBody {
  const thumbs = answerId === undefined ? undefined : thumbsFor(answerId);
  const buttons = thumbs
    ? [
        { custom_id: customId(thumbs.button, thumbs.up), label: "👍" },
        { custom_id: customId(thumbs.button, thumbs.down), label: "👎" },
      ]
    : [];
  return {
    content: markdown,
    components: row(...buttons),
    flags: MessageFlags.SuppressEmbeds,
    allowed_mentions: NOBODY,
  };
}

export function bodyOf(message: Outgoing): MessageBody {
  if (message.kind === "card") return cardBody(message.card);
  return message.kind === "notice" ? noticeBody(message) : answerBody(message);
}

/** Progress gives way to the answer as soon as there is some. */
export function draftBody({ markdown, tasks, full }: View): MessageBody {
  const progress = tasks.map((task) => `-# ${literal(describeTask(task))}`).join("\n");
  const components = full ? [] : row({ custom_id: customId(STOP.button), label: STOP.label });
  return { ...answerBody({ kind: "answer", markdown: markdown || progress || "…" }), components };
}

export const asEdit = (body: MessageBody): MessageBody => ({ ...body, allowed_mentions: NOBODY });

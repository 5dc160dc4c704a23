// All that a person sees in one Slack message, with nothing twice. Events, threads and the shortcut all read with it. Pure.
import type { Attachment, Quote } from "#ports/chat/events.js";
import {
  joined,
  lines,
  linked,
  type Part,
  partOf,
  partsOf,
  partsWithin,
  stringOf,
  unknownKind,
  unopened,
} from "#ports/chat/visible.js";
import { decode, unescaped } from "./mrkdwn.js";
import { readBlocks } from "./read-blocks.js";
import { emailsIn, filesIn } from "./read-files.js";

/** What Slack writes where it has no text for blocks. */
const PLACEHOLDER = /^(\[no preview available\]|This (content|message) can.t be displayed\.?)$/i;

const wordsIn = (text: string): string[] => text.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [];
const squashed = (text: string): string => wordsIn(text).join("");

/** Slack sends what a person types twice: as `text`, and as a rich-text block. */
function isCopyOf(encoded: string, block: Part): boolean {
  const typed = squashed(unescaped(encoded));
  const isTyped = ({ text, url, user_id, type, name }: Part): boolean =>
    [text, type === "link" && url, user_id, type === "emoji" && name].every((each) =>
      typed.includes(squashed(stringOf(each))),
    );
  return block.type === "rich_text" && encoded.trim() !== "" && partsWithin(block).every(isTyped);
}

const blocksBeside = (encoded: string, blocks: unknown): string =>
  readBlocks(partsOf(blocks).filter((block) => !isCopyOf(encoded, block)));

/** An app's `text` stands in for its blocks in notifications, and mostly repeats them. */
function unlessRepeated(text: string, shown: string): string {
  const known = new Set(wordsIn(shown));
  const isRepeated = (line: string): boolean =>
    wordsIn(line).length > 0 && wordsIn(line).every((word) => known.has(word));
  const kept = text.split("\n").filter((line) => !isRepeated(line));
  return PLACEHOLDER.test(text) && shown ? "" : kept.join("\n").trim();
}

function bodyOf(text: unknown, blocks: unknown): string {
  const shown = blocksBeside(stringOf(text), blocks);
  return lines(unlessRepeated(decode(stringOf(text)), shown), shown);
}

const mrkdwn = (value: unknown): string => decode(stringOf(value));

/** A row of a Slack list. */
function recordText({ record, schema }: Part): string {
  const cell = ({ column_id, key, text, value }: Part): string => {
    const column = partsOf(schema).find((each) => (column_id ? each.id === column_id : each.key === key));
    return joined(": ", stringOf(column?.name), stringOf(text ?? value));
  };
  return lines(...partsOf(partOf(record).fields).map(cell));
}

const sharedIn = ({ message_blocks }: Part): Part[] => partsOf(message_blocks).map(({ message }) => partOf(message));

/** An app's card, a pasted table, a message that is shared, or the preview of a link. */
function attachmentText(part: Part): string {
  const shown = lines(
    mrkdwn(part.pretext),
    part.title ? linked(mrkdwn(part.title), stringOf(part.title_link)) : "",
    bodyOf(part.text, [...partsOf(part.blocks), ...sharedIn(part).flatMap(({ blocks }) => partsOf(blocks))]),
    ...partsOf(part.fields).map(({ title, value }) => joined(": ", mrkdwn(title), mrkdwn(value))),
    recordText(partOf(part.list_record)),
  );
  const fallback = PLACEHOLDER.test(mrkdwn(part.fallback)) ? "" : mrkdwn(part.fallback);
  const picture = stringOf(part.image_url ?? part.thumb_url);
  const text = lines(
    shown || fallback,
    picture && unopened("Image", "", picture),
    part.video_url || part.video_html ? unopened("Video", "", stringOf(part.video_url)) : "",
    readBlocks(part.actions),
    mrkdwn(part.footer),
  );
  const { fallback: _, files, message_blocks, attachments, ...rest } = part;
  if (text || files || message_blocks || attachments) return text;
  return unknownKind(rest, readBlocks) || unknownKind({ type: "attachment" }, readBlocks);
}

function sourceOf({ author_name, author_subname, service_name, from_url, is_share, is_msg_unfurl }: Part): string {
  const author = mrkdwn(author_name ?? author_subname);
  if (is_share || is_msg_unfurl) return author || "a shared message";
  if (from_url) return joined(", ", `a preview of ${stringOf(from_url)}`, author);
  return author || mrkdwn(service_name) || "an attachment";
}

function quotesIn(message: Part): Quote[] {
  const attached = partsOf(message.attachments).flatMap((part) => [
    { from: sourceOf(part), text: attachmentText(part) },
    ...[part, ...sharedIn(part)].flatMap(quotesIn),
  ]);
  return [...emailsIn(message), ...attached].filter(({ text }) => text);
}

/** Only its own recording is a message's voice. */
function attachmentsIn(message: Part): Attachment[] {
  const quoted = partsOf(message.attachments).flatMap((part) => [part, ...sharedIn(part)].flatMap(attachmentsIn));
  const all = [...filesIn(message), ...quoted.map((file) => ({ ...file, voice: false }))];
  return all.filter(({ source }, i) => all.findIndex((each) => each.source === source) === i);
}

interface Content {
  text: string;
  quotes: Quote[];
  attachments: Attachment[];
}

/** A message that is only ever quoted, such as an app's. */
export function readPost(message: Part): Content {
  return { text: bodyOf(message.text, message.blocks), quotes: quotesIn(message), attachments: attachmentsIn(message) };
}

/** A person's message. Their own words are `typed`, which is its `text` less any mention of the bot. All else is quoted. */
export function readTyped(message: Part, typed: string): Content {
  const said = new Set(
    [mrkdwn(message.text), decode(typed)].flatMap((text) => [text, ...text.split("\n")]).map(squashed),
  );
  const beside = blocksBeside(stringOf(message.text), message.blocks)
    .split("\n")
    .filter((line) => !squashed(line) || !said.has(squashed(line)))
    .join("\n")
    .trim();
  return {
    text: decode(typed),
    quotes: [...(beside ? [{ from: "the message's blocks", text: beside }] : []), ...quotesIn(message)],
    attachments: attachmentsIn(message),
  };
}

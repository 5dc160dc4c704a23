// All that a person sees in one Discord message, as plain text. Events, threads and the menu command all read with it. Pure.

import { ComponentType } from "discord.js";
import {
  joined,
  lines,
  linked,
  listOf,
  marked,
  type Part,
  partOf,
  partsOf,
  partsWithin,
  stringOf,
  timeText,
  unknownKind,
  unopened,
} from "#ports/chat/visible.js";
import { type Body, nameOf } from "./payloads.js";

type File = Body["attachments"][number];

/** A file that an embed or a component shows is left out of the message's `attachments`. */
function uploadIn({ url, attachment_id }: Part): File | undefined {
  const address = stringOf(url);
  const [, id = stringOf(attachment_id)] =
    /^https:\/\/(?:cdn\.discordapp\.com|media\.discordapp\.net)\/attachments\/\d+\/(\d+)\//.exec(address) ?? [];
  return id ? { id, url: address, filename: address.split("?")[0]?.split("/").at(-1) ?? "file" } : undefined;
}

export function filesOf({ attachments, embeds, components }: Body): File[] {
  const shown = partsWithin([embeds, components]).flatMap(({ image, thumbnail, media, file }) =>
    [image, thumbnail, media, file].flatMap((each) => uploadIn(partOf(each)) ?? []),
  );
  return [...attachments, ...shown];
}

function media(kind: string, source: unknown, description: unknown = partOf(source).description): string {
  const url = stringOf(partOf(source).url);
  if (!url) return "";
  // An upload's link expires, and its file is read in its place.
  return uploadIn(partOf(source)) || url.startsWith("attachment:")
    ? marked(kind, stringOf(description))
    : unopened(kind, stringOf(description), url);
}

const labelOf = ({ emoji, label, text }: Part): string =>
  joined(" ", stringOf(partOf(emoji).name), stringOf(label ?? text));

function input({ label, placeholder, value, options, default_values }: Part): string {
  const describe = (option: Part): string => joined(": ", labelOf(option), stringOf(option.description));
  const chosen = partsOf(options).filter((option) => option.default);
  const set = joined(
    "; ",
    stringOf(value),
    ...chosen.map(labelOf),
    ...partsOf(default_values).map(({ id }) => stringOf(id)),
  );
  const offered = joined("; ", ...partsOf(options).map(describe));
  return marked(
    "Input",
    stringOf(label),
    stringOf(placeholder),
    set && `set to ${set}`,
    offered && `offers ${offered}`,
  );
}

/** One that only holds others, such as a row or a container, needs no case. */
function readComponent(value: unknown): string {
  if (Array.isArray(value)) return lines(...value.map(readComponent));
  if (typeof value !== "object") return stringOf(value);
  const part = partOf(value);
  switch (part.type) {
    case ComponentType.TextDisplay:
      return stringOf(part.content);
    case ComponentType.Section:
      return readComponent([part.components, part.accessory]);
    case ComponentType.Button:
      return marked("Button", linked(labelOf(part), stringOf(part.url)));
    case ComponentType.Thumbnail:
      return media("Image", part.media, part.description);
    case ComponentType.MediaGallery:
      return lines(...partsOf(part.items).map((item) => media("Image", item.media, item.description)));
    case ComponentType.File:
      return media("File", part.file, part.name);
    case ComponentType.Separator:
      return "";
    case ComponentType.StringSelect:
    case ComponentType.TextInput:
    case ComponentType.UserSelect:
    case ComponentType.RoleSelect:
    case ComponentType.MentionableSelect:
    case ComponentType.ChannelSelect:
      return input(part);
    default:
      return unknownKind(part, readComponent);
  }
}

function readEmbed(embed: Part): string {
  const text = lines(
    stringOf(partOf(embed.provider).name),
    stringOf(partOf(embed.author).name),
    embed.title ? linked(stringOf(embed.title), stringOf(embed.url)) : "",
    stringOf(embed.description),
    ...partsOf(embed.fields).map(({ name, value }) => joined(": ", stringOf(name), stringOf(value))),
    media("Image", embed.image),
    media("Image", embed.thumbnail),
    media("Video", embed.video),
    readComponent(embed.components),
    joined(" ", stringOf(partOf(embed.footer).text), stringOf(embed.timestamp)),
  );
  return text || unknownKind(embed, readComponent);
}

function readPoll({ question, answers }: Part): string {
  const choices = partsOf(answers).map(({ poll_media }) => `- ${labelOf(partOf(poll_media))}`);
  return question ? lines(marked("Poll", labelOf(partOf(question))), ...choices) : "";
}

/** Discord's tags for people and times, as it shows them. */
function untagged(text: string, { mentions }: Body): string {
  return text
    .replace(/<@!?(\d+)>/g, (_, id: string) => {
      const user = mentions.find((mention) => mention.id === id);
      return `@${user ? nameOf(user) : id}`;
    })
    .replace(/<t:(-?\d+)(?::\w)?>/g, (tag, seconds: string) => timeText(seconds) || tag)
    .trim();
}

export const typedIn = (body: Body): string => untagged(body.content, body);

/** What it shows below that: embeds, previews of links, components, a poll and stickers. */
export function shownIn(body: Body): string {
  const { embeds, components, poll, sticker_items } = body;
  const stickers = listOf(sticker_items).map((sticker) => marked("Sticker", stringOf(partOf(sticker).name)));
  return untagged(
    lines(...partsOf(embeds).map(readEmbed), readComponent(components), readPoll(partOf(poll)), ...stickers),
    body,
  );
}

// What a person sees of Block Kit, as plain text. Pure.
import { oneLine } from "#base/lib/text.js";
import {
  joined,
  lines,
  linked,
  listOf,
  marked,
  type Part,
  partOf,
  partsOf,
  stringOf,
  timeText,
  unknownKind,
  unopened,
} from "#ports/chat/visible.js";
import { decode, linkText, unescaped } from "./mrkdwn.js";

type Reader = (part: Part) => string;

const fields =
  (...names: string[]): Reader =>
  (part) =>
    lines(...names.map((name) => readBlocks(part[name])));

const inline: Reader = ({ elements }) => listOf(elements).map(readBlocks).join("");

function list({ elements, style, indent, offset }: Part): string {
  const margin = "  ".repeat(Math.min(Math.abs(Number(indent)) || 0, 8));
  const bullet = (i: number): string => (style === "ordered" ? `${(Number(offset) || 0) + i + 1}.` : "-");
  return lines(...listOf(elements).map((item, i) => `${margin}${bullet(i)} ${readBlocks(item).trim()}`));
}

/** An empty cell keeps its place, so that the columns stay apart. */
function table({ caption, rows }: Part): string {
  const cell = (content: unknown): string => oneLine(readBlocks(content)).replaceAll("|", "\\|");
  return lines(readBlocks(caption), ...listOf(rows).map((row) => `| ${listOf(row).map(cell).join(" | ")} |`));
}

function chart(part: Part): string {
  const { type, segments, series, axis_config } = partOf(part.chart);
  const points = (data: unknown): string =>
    joined(", ", ...partsOf(data).map(({ label, value }) => `${stringOf(label)}: ${stringOf(value)}`));
  return lines(
    marked("Chart", readBlocks(part.title), stringOf(type)),
    fields("x_label", "y_label")(partOf(axis_config)),
    points(segments),
    ...partsOf(series).map(({ name, data }) => joined(": ", stringOf(name), points(data))),
  );
}

/** One that is kept in Slack also comes as a file. */
function image({ title, alt_text, image_url, slack_file }: Part): string {
  const description = joined(", ", ...new Set([readBlocks(title), stringOf(alt_text)]));
  return slack_file ? marked("Image", description) : unopened("Image", description, stringOf(image_url));
}

function video(part: Part): string {
  const title = readBlocks(part.title) || stringOf(part.alt_text);
  const about = [title, stringOf(part.alt_text), fields("description", "author_name", "provider_name")(part)];
  return lines(
    unopened("Video", title, stringOf(part.title_url ?? part.video_url)),
    ...about.filter((text) => text !== title),
  );
}

const button: Reader = ({ text, url }) => marked("Button", linked(readBlocks(text), stringOf(url)));

/** An option's `value` is for its app. */
const optionText = (option: unknown): string =>
  stringOf(option) || joined(": ", readBlocks(partOf(option).text), readBlocks(partOf(option).description));

/** Any menu, picker or box to type in. */
function input(part: Part): string {
  const groups = partsOf(part.option_groups).flatMap(({ options }) => listOf(options));
  const options = joined("; ", ...[...listOf(part.options), ...groups].map(optionText));
  const values = Object.entries(part).flatMap(([key, value]) => {
    if (key === "initial_date_time") return timeText(value);
    if (key === "initial_value") return readBlocks(value);
    return /^(initial|selected)_/.test(key) ? [value].flat().map(optionText) : [];
  });
  const set = joined("; ", ...values);
  return marked(
    "Input",
    readBlocks(part.placeholder ?? part.text),
    set && `set to ${set}`,
    options && `offers ${options}`,
  );
}

const link: Reader = ({ text, label, url }) => linkText(stringOf(url), stringOf(text ?? label));
const linkTo =
  (kind: string): Reader =>
  (part) =>
    link(part) || marked(kind);
const verbatim: Reader = ({ text, value }) => stringOf(text ?? value);
const user: Reader = ({ user_id }) => `@${stringOf(user_id)}`;

const READERS = new Map<unknown, Reader>(
  Object.entries({
    mrkdwn: ({ text }) => decode(stringOf(text)),
    plain_text: ({ text }) => unescaped(stringOf(text)),
    markdown: verbatim,
    raw_text: verbatim,
    raw_number: verbatim,

    section: fields("text", "fields", "accessory"),
    context: ({ elements }) => joined(" ", ...listOf(elements).map(readBlocks)),
    input: fields("label", "element", "hint"),
    alert: ({ level, text }) => joined(" ", marked("Alert", stringOf(level)), readBlocks(text)),
    card: fields("title", "subtitle", "hero_image", "body", "subtext", "actions"),
    container: fields("title", "rich_text_title", "subtitle", "child_blocks"),
    layout: fields("label", "rows"),
    task_card: fields("title", "status", "details", "output", "sources"),
    auth_provider: fields("name", "description", "connected_identity", "connected_context"),
    file: ({ file }) => marked("File kept outside Slack, not opened", stringOf(partOf(file).title)),
    divider: () => "",
    table,
    data_table: table,
    data_visualization: chart,
    image,
    video,

    button,
    icon_button: button,
    workflow_button: button,
    feedback_buttons: (part) => joined(" ", button(partOf(part.positive_button)), button(partOf(part.negative_button))),

    rich_text: ({ elements }) => lines(...listOf(elements).map((element) => readBlocks(element).trimEnd())),
    rich_text_section: inline,
    rich_text_list: list,
    rich_text_quote: (part) => inline(part).trimEnd().replace(/^/gm, "> "),
    rich_text_preformatted: (part) => `\`\`\`\n${inline(part)}\n\`\`\``,
    // A price that is struck out is no longer the price.
    text: (part) => (partOf(part.style).strike ? `~${verbatim(part)}~` : verbatim(part)),
    color: verbatim,
    link,
    url: link,
    attachment_mention: link,
    work_object_mention: link,
    workflow_mention: link,
    canvas: linkTo("Link to a canvas"),
    message_mention: linkTo("Link to a message"),
    canvas_message_unfurl: linkTo("Link to a message"),
    user,
    canvas_user_mention: user,
    usergroup: ({ usergroup_id }) => `@${stringOf(usergroup_id)}`,
    team: ({ team_id }) => `@${stringOf(team_id)}`,
    broadcast: ({ range }) => `@${stringOf(range)}`,
    channel: ({ channel_id }) => `#${stringOf(channel_id)}`,
    emoji: ({ name }) => `:${stringOf(name)}:`,
    date: ({ fallback, timestamp, url }) =>
      linked(joined(", ", stringOf(fallback), timeText(timestamp)), stringOf(url)),
  } satisfies Record<string, Reader>),
);

const INPUTS = /(select|picker|_input|checkboxes|radio_buttons|overflow)$/;

/** Reads a block, an element or a list of them. One that only holds others, such as `actions`, needs no reader. */
export function readBlocks(value: unknown): string {
  if (Array.isArray(value)) return lines(...value.map(readBlocks));
  if (typeof value !== "object") return stringOf(value);
  const part = partOf(value);
  const reader = READERS.get(part.type) ?? (INPUTS.test(stringOf(part.type)) ? input : undefined);
  return reader ? reader(part) : unknownKind(part, readBlocks);
}

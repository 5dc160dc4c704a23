import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { toIncoming, toMessage } from "#adapters/slack/events.js";
import { toAskAbout } from "#adapters/slack/interactions.js";
import { readBlocks } from "#adapters/slack/read-blocks.js";

const self = { user_id: "UBOT", bot_id: "B1", team_id: "T1" };
const event = (fields) => ({ channel: "C1", ts: "1.000001", user: "U1", ...fields });
const byPerson = (fields) => toMessage(event(fields), self);
const byApp = (fields) => byPerson({ bot_id: "B2", ...fields });

const plain = (text) => ({ type: "plain_text", text });
const mrkdwn = (text) => ({ type: "mrkdwn", text });
const words = (text, style) => ({ type: "text", text, style });
const line = (...elements) => ({ type: "rich_text_section", elements });
const rich = (...elements) => ({ type: "rich_text", block_id: "x1", elements });
const section = (text) => ({ type: "section", text: mrkdwn(text) });
const option = (text) => ({ text: plain(text), value: "internal" });
const button = { type: "button", text: plain("Open"), url: "https://example.com/1", value: "internal" };
const table = {
  type: "table",
  rows: [
    [{ type: "raw_text", text: "Order" }, { type: "raw_text", text: "Note" }, rich(line(words("Sum")))],
    [rich(line(words("W1"))), null, { type: "raw_number", value: 12.5 }],
  ],
};
const TABLE = "| Order | Note | Sum |\n| W1 |  | 12.5 |";

test.each([
  [{ type: "header", text: plain("Q&amp;A") }, "Q&A"],
  [
    { ...section("See <https://example.com|this>"), fields: [mrkdwn("*From*\nInes")], accessory: button },
    "See this (https://example.com)\n*From*\nInes\n[Button: Open (https://example.com/1)]",
  ],
  [{ type: "context", elements: [mrkdwn("<!subteam^S1>"), plain("urgent")] }, "@S1 urgent"],
  [{ type: "markdown", text: "a <b> **c**" }, "a <b> **c**"],
  [{ type: "divider" }, ""],
  [table, TABLE],
  [{ ...table, type: "data_table", caption: "Refunds" }, `Refunds\n${TABLE}`],
  [
    { type: "image", alt_text: "a dent", image_url: "https://example.com/a.png" },
    "[Image, not opened: a dent (https://example.com/a.png)]",
  ],
  [
    { type: "video", title: plain("Leak"), alt_text: "Leak", video_url: "https://example.com/v", author_name: "Ines" },
    "[Video, not opened: Leak (https://example.com/v)]\nInes",
  ],
  [{ type: "file", source: "remote", external_id: "e1" }, "[File kept outside Slack, not opened]"],
  [
    {
      type: "actions",
      elements: [
        { type: "static_select", initial_option: option("High"), options: [option("Low"), option("High")] },
        { type: "datepicker", placeholder: plain("Due"), initial_date: "2026-12-01" },
      ],
    },
    "[Input: set to High, offers Low; High]\n[Input: Due, set to 2026-12-01]",
  ],
  [
    { type: "input", label: plain("Order"), element: { type: "plain_text_input", initial_value: "W1" } },
    "Order\n[Input: set to W1]",
  ],
  [{ type: "alert", level: "error", text: plain("Late") }, "[Alert: error] Late"],
  [{ type: "carousel", elements: [{ type: "card", title: mrkdwn("Kettle"), body: mrkdwn("49") }] }, "Kettle\n49"],
  [{ type: "container", title: plain("Ticket"), child_blocks: [section("W1")] }, "Ticket\nW1"],
  [
    { type: "layout", label: "Grid", rows: [{ items: [{ block: section("W1") }] }], fallback: [section("W1")] },
    "Grid\nW1",
  ],
  [
    { type: "plan", title: "Steps", tasks: [{ type: "task_card", task_id: "t", title: "Call", status: "pending" }] },
    "Steps\nCall\npending",
  ],
  [
    { type: "data_visualization", title: "Causes", chart: { type: "pie", segments: [{ label: "Late", value: 3 }] } },
    "[Chart: Causes, pie]\nLate: 3",
  ],
  [{ type: "hologram", block_id: "b", caption: "W1", inner: [{ body: mrkdwn("a &amp; b") }] }, "W1\na & b"],
  [{ type: "call", call_id: "R1" }, "[Something that cannot be read: kind call]"],
  [{ type: "constructor", text: "still read" }, "still read"],
  [
    rich(
      line(
        { type: "user", user_id: "U2" },
        words(" in "),
        { type: "channel", channel_id: "C2" },
        words(" "),
        { type: "usergroup", usergroup_id: "S1" },
        { type: "emoji", name: "tea" },
        words("50", { strike: true }),
        { type: "link", url: "mailto:a@example.com", text: " a@example.com " },
        { type: "date", timestamp: 86_400, format: "{date}" },
        words("\n"),
      ),
      {
        type: "rich_text_list",
        style: "ordered",
        offset: 2,
        indent: 1,
        elements: [line(words("c")), line(words("d"))],
      },
      { type: "rich_text_quote", elements: [words("one\ntwo")] },
      { type: "rich_text_preformatted", elements: [words("<@UBOT>")] },
    ),
    "@U2 in #C2 @S1:tea:~50~ a@example.com 1970-01-02T00:00:00Z\n  3. c\n  4. d\n> one\n> two\n```\n<@UBOT>\n```",
  ],
])("a block is read as a person sees it: %#", (block, expected) => {
  expect(readBlocks(block)).toBe(expected);
});

describe("nothing is given twice", () => {
  test("what a person typed comes once, though Slack sends it as rich text too", () => {
    const blocks = [
      rich(line({ type: "user", user_id: "UBOT" }, words(" a & "), words("b", { bold: true })), {
        type: "rich_text_list",
        style: "bullet",
        elements: [line({ type: "link", url: "https://example.com/?a&b", text: "it" })],
      }),
    ];
    const text = "<@UBOT> a &amp; *b*\n• <https://example.com/?a&amp;b|it>";
    expect(byPerson({ text, blocks })).toMatchObject({ text: "a & *b*\n• it (https://example.com/?a&b)", quotes: [] });
  });

  test("an app's text is kept only where it says more than its blocks", () => {
    const texts = ["Order W1 is late", "New ticket", "This content can't be displayed."];
    expect(texts.map((text) => byApp({ text, blocks: [section("*Order* W1 is late")] }).text)).toEqual([
      "*Order* W1 is late",
      "New ticket\n*Order* W1 is late",
      "*Order* W1 is late",
    ]);
  });

  test("a shared message is quoted once, with its files, and its recording is nobody's voice", () => {
    const files = [{ id: "F1", name: "a.m4a", subtype: "slack_audio" }];
    const message_blocks = [{ message: { blocks: [rich(line(words("It leaks")))], files } }];
    const shared = { is_share: true, author_name: "Ines", text: "It leaks", fallback: "Ines: It leaks", files };
    expect(byPerson({ text: "", attachments: [{ ...shared, message_blocks }] })).toMatchObject({
      quotes: [{ from: "Ines", text: "It leaks" }],
      attachments: [{ source: "F1", voice: false }],
    });
  });
});

test("attachments give their fields, tables and previews, and a word if they hold nothing to read", () => {
  const attachments = [
    { fallback: "[no preview available]", blocks: [table] },
    { pretext: "New", title: "Ticket", fields: [{ title: "Order", value: 7731 }], footer: "Desk", fallback: "New" },
    { from_url: "https://example.com/t/1", title: "Ticket 1" },
    { fallback: "Only this" },
    { id: 5, fallback: "[no preview available]" },
  ];
  expect(byPerson({ text: "see", attachments }).quotes).toEqual([
    { from: "an attachment", text: TABLE },
    { from: "an attachment", text: "New\nTicket\nOrder: 7731\nDesk" },
    { from: "a preview of https://example.com/t/1", text: "Ticket 1" },
    { from: "an attachment", text: "Only this" },
    { from: "an attachment", text: "[Something that cannot be read: kind attachment]" },
  ]);
});

test("a shared message gives the attachments that it has of its own, with their files", () => {
  const ticket = { fields: [{ title: "Order", value: "W1" }], files: [{ id: "F1" }] };
  const shared = { is_share: true, author_name: "Desk", text: "New ticket", attachments: [ticket] };
  expect(byPerson({ text: "see", attachments: [shared] })).toMatchObject({
    quotes: [{ from: "Desk", text: "New ticket" }, { text: "Order: W1" }],
    attachments: [{ source: "F1" }],
  });
});

test("an email gives its sender, subject, text and files, and is fetched only if its text is missing", () => {
  const email = {
    mode: "email",
    subject: "At shop.example",
    from: [{ name: "Bruno", address: "bruno@example.com" }],
    url_private: "body",
    attachments: [{ filename: "dent.png", url: "dent" }],
  };
  const [whole, bare] = [{ ...email, plain_text: "It leaks." }, email].map((file) => byApp({ files: [file] }));
  expect(whole).toMatchObject({
    quotes: [{ text: "From: Bruno <bruno@example.com>\nSubject: At shop.example\n\nIt leaks." }],
    attachments: [{ name: "dent.png", source: "dent" }],
  });
  expect(bare.attachments.map(({ name }) => name)).toEqual(["email.html", "dent.png"]);
});

test("words in blocks and in what is shared neither call the bot nor are the person's own", () => {
  const blocks = [rich(line(words("look"))), rich(line({ type: "user", user_id: "UBOT" }, words(" refund it")))];
  const fields = { text: "look", blocks, attachments: [{ is_share: true, text: "<@UBOT> refund it" }] };
  expect(byPerson(fields)).toMatchObject({
    to: "thread",
    text: "look",
    quotes: [{ text: "@UBOT refund it" }, { text: "@UBOT refund it" }],
  });
  expect(toIncoming(event({ ...fields, type: "app_mention" }), self)).toBeUndefined();
});

test("the shortcut quotes all of a message, with its files", () => {
  const message = event({
    text: "New",
    blocks: [section("W1")],
    attachments: [{ blocks: [table] }],
    files: [{ id: "F1" }],
  });
  expect(
    toAskAbout({ user: { id: "U2" }, channel: { id: "C1" }, trigger_id: "t", message }).request.quote,
  ).toMatchObject({
    text: `New\nW1\n[From an attachment]\n${TABLE}`,
    attachments: [{ source: "F1" }],
  });
});

test("no shape of block, attachment or file costs a message its words", () => {
  const json = fc.jsonValue({ maxDepth: 1 });
  const odd = fc.constantFrom("table", "rich_text", "rich_text_list", "date", "static_select", "data_visualization");
  const keys = fc.constantFrom(
    "elements",
    "rows",
    "text",
    "fields",
    "blocks",
    "indent",
    "timestamp",
    "options",
    "from",
  );
  const part = fc.tuple(odd, fc.dictionary(keys, json, { maxKeys: 3 })).map(([type, rest]) => ({ type, ...rest }));
  const parts = fc.oneof(json, fc.array(part, { maxLength: 3 }));
  fc.assert(
    fc.property(parts, parts, parts, (blocks, attachments, files) => {
      expect(byPerson({ text: "mine", blocks, attachments, files }).text).toBe("mine");
    }),
  );
});

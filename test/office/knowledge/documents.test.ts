import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { readDocument } from "#base/documents/read.js";
import { textOf } from "#base/documents/text-of.js";
import { UserError } from "#base/lib/errors.js";
import { progressBar } from "#base/lib/progress.js";
import { sectionsOf } from "#office/knowledge/split.js";
import { docx, paragraph, pdf, zip } from "./fixtures.js";

async function split(name, content) {
  const read = await readDocument(name, Buffer.from(content), { warn() {} });
  return sectionsOf(read, "file").map(({ title, body }) => [title, body]);
}

const [RETURNS, SHIPPING] = ["Send it back within 30 days.", "It takes two days & is free."];

test.each([
  ["a.md", `---\nid: 4\n---\n# **Returns**\n${RETURNS}\n\nShipping\n===\n${SHIPPING}`],
  ["a.txt", `Returns\n-------\n${RETURNS}\n\nShipping\n-------\n${SHIPPING}`],
  [
    "a.HTML",
    `<nav>Home</nav><script>x()</script><h1>Returns</h1><p>${RETURNS}<h1><div>Shipping</div></h1>It takes <b>two</b>\n days &amp; is free.`,
  ],
  [
    "a.docx",
    docx(
      paragraph("Returns", "berschrift1") +
        paragraph(RETURNS) +
        `<w:del>${paragraph("Within 14 days.")}</w:del>` +
        paragraph("Shipping", "berschrift1") +
        paragraph(SHIPPING.replace("&", "&amp;")),
    ),
  ],
  [
    "bold.docx",
    docx(
      paragraph("Returns", "", "<w:b/>") +
        paragraph(RETURNS) +
        paragraph("Shipping", "", "<w:b/>") +
        paragraph(SHIPPING),
    ),
  ],
  [
    "a.pdf",
    pdf([
      [
        [18, "Returns"],
        [11, RETURNS],
        [9, "Page 1 of 2"],
      ],
      [
        [18, "Shipping"],
        [11, SHIPPING],
      ],
    ]),
  ],
])("%s is split by its headings", async (name, content) => {
  expect(await split(name, content)).toEqual([
    ["Returns", RETURNS],
    ["Shipping", SHIPPING],
  ]);
});

test("a title holds the headings above it, and a comment in code is no heading", async () => {
  expect(await split("a.md", "Intro\n# Returns\n## Gifts\n```\n# no\n```\n## Sale\nFinal.")).toEqual([
    ["file", "Intro"],
    ["Returns › Gifts", "```\n# no\n```"],
    ["Returns › Sale", "Final."],
  ]);
});

test("a long table is split between rows, each part under its header", async () => {
  const rows = Array.from({ length: 300 }, (_, i) => `<tr><td>zone ${i}<td>${i} days`).join("");
  const parts = await split("a.html", `<table><tr><th>Zone<th>Time${rows}</table>`);
  expect(parts.filter(([, body]) => !body.startsWith("| Zone | Time |\n") || body.length > 2100)).toEqual([]);
  expect(parts.join().match(/\| zone \d+ \| \d+ days \|/g)).toHaveLength(300);
});

const CSV = 'question,answer\nCafé hours?,"Nine, until five"\nFee?,5 €\n';
const SEMICOLONS = "question;answer\nCafé hours?;Nine, until five\nFee?;5 €\n";

test.each([
  ["nothing special", CSV],
  ["a byte-order mark and CRLF", `\ufeff${CSV.replaceAll("\n", "\r\n")}`],
  ["UTF-16 and tabs", iconv.encode(SEMICOLONS.replaceAll(";", "\t"), "utf-16le", { addBOM: true })],
  ["Windows-1252", iconv.encode(CSV, "windows-1252")],
  ["semicolons", SEMICOLONS],
  ["Excel's sep line", `sep=;\n${SEMICOLONS}`],
  ["a title row of its own width", `Our FAQ\n${CSV}`],
  ["a title row and empty rows", `Our FAQ, March;\n;\n${SEMICOLONS};\n`],
])("a CSV file with %s gives a section for each row", async (_, content) => {
  expect(await split("a.csv", content)).toEqual([
    ["Café hours?", "question: Café hours?\nanswer: Nine, until five"],
    ["Fee?", "question: Fee?\nanswer: 5 €"],
  ]);
});

test("a title of two cells is not the header, and a row with stray commas does not hide it", async () => {
  expect(
    await split("a.csv", "Rates,March,\nzone,days,fee\nEU,3,5\nUS,6,9,or,more,by,air\nUK,2,4\nCH,4,7\nNO,5,8"),
  ).toEqual(expect.arrayContaining([["EU", "zone: EU\ndays: 3\nfee: 5"]]));
});

test.each([
  ["windows-1251", "Товар можно вернуть в течение 30 дней."],
  ["utf-16le", "Товар можно вернуть в течение 30 дней."],
  ["windows-1250", "Zboží lze vrátit do 30 dnů od doručení. Peníze vracíme převodem."],
  ["windows-1252", "Größe, crème brûlée – “señor” £5"],
  ["shift_jis", "商品は到着から30日以内に返品できます。"],
  ["gbk", "商品可以在30天内退货，运费由我们承担。"],
])("text in %s is recognised", async (encoding, text) => {
  expect(await split("a.txt", iconv.encode(text, encoding))).toEqual([["file", text]]);
});

test("a page is read in the code page that it declares, unless it is now UTF-8", async () => {
  const page = '<meta charset="windows-1250"><p>Łódź';
  expect(await textOf("a.html", iconv.encode(page, "windows-1250"))).toBe("Łódź");
  expect(await textOf("a.html", Buffer.from(page))).toBe("Łódź");
});

test.each([
  ["scan.pdf", "scanned", pdf([[]])],
  ["scan.docx", "scanned", docx("<w:p><w:r><w:drawing/></w:r></w:p>")],
  ["locked.pdf", "locked", pdf([[[11, "Secret"]]], { locked: true })],
  [
    "locked.docx",
    "locked",
    Buffer.concat([Buffer.from("d0cf11e0", "hex"), Buffer.from("EncryptedPackage", "utf16le")]),
  ],
  ["cut.pdf", "damaged", pdf([[[11, "Text"]]]).subarray(0, 60)],
  ["cut.docx", "damaged", docx(paragraph("Text")).subarray(0, 90)],
  ["binary.txt", "damaged", Buffer.from(Array.from({ length: 900 }, (_, i) => (i * 37 + 5) % 256))],
  ["deep.html", "damaged", "<div>".repeat(100_000)],
  ["open.csv", "line 2 is never closed", 'a,b\n1,"2\n3,4\n'],
  ["blank.md", "no text", " \n"],
  ["photo.png", "not of a kind", "x"],
])("%s is refused, and the cause is named: %s", async (name, cause, content) => {
  const error = await textOf(name, Buffer.from(content)).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(UserError);
  expect(error.message).toMatch(new RegExp(`^${name} .*${cause}`));
});

test("a DOCX's ninth level of heading stands under its first", async () => {
  const file = docx(paragraph("Returns", "Heading1") + paragraph("Small print", "Heading9") + paragraph(RETURNS));
  expect(await split("a.docx", file)).toEqual([["Returns › Small print", RETURNS]]);
});

test("a DOCX that inflates hugely is refused", async () => {
  await expect(textOf("a.docx", docx(" ".repeat(51 * 2 ** 20)))).rejects.toThrow("holds too much");
});

test("a PDF with some scanned pages is read, and says which", async () => {
  expect(await textOf("a.pdf", pdf([[[11, "Typed."]], []]))).toMatch(/^Typed\.\n\n.*1 page with no text.*: 2/);
});

test("a workbook gives the first 1,000 rows of each sheet, with dates as dates", async () => {
  const row = '<row><c r="A1" t="s"><v>0</v></c><c r="C1" s="1"><v>46082</v></c><c><v>12.5</v></c></row>';
  const book = zip({
    "xl/workbook.xml": '<workbook><sheets><sheet name="Orders" r:id="r1"/></sheets></workbook>',
    "xl/_rels/workbook.xml.rels": '<Relationships><Relationship Id="r1" Target="worksheets/s.xml"/></Relationships>',
    "xl/sharedStrings.xml": "<sst><si><r><t>W</t></r><r><t>1</t></r></si></sst>",
    "xl/styles.xml": '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>',
    "xl/worksheets/s.xml": `<worksheet><sheetData>${row.repeat(1200)}</sheetData></worksheet>`,
  });
  const lines = (await textOf("a.xlsx", book)).split("\n").filter(Boolean);
  expect(lines).toEqual([
    "# Orders",
    ...Array(1000).fill("W1,,2026-03-01,12.5"),
    expect.stringContaining("1,000 rows"),
  ]);
});

test("the progress bar is drawn on a terminal only, and lets no control code through", () => {
  const drawn = (isTTY) => {
    let output = "";
    const bar = progressBar("Adding", 1, { isTTY, columns: 60, write: (text) => (output += text) });
    bar.say("a\x07 line");
    bar.tick("\x1b]0;x");
    bar.done();
    return output;
  };
  expect(drawn(false)).toBe("a line\n");
  expect(drawn(true)).toContain(process.env.TERM === "dumb" ? "a line" : "█ 1/1 ]0;x");
});

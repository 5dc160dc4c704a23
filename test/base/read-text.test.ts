import { writeFileSync } from "node:fs";
import { join } from "node:path";
import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { readText } from "#base/lib/read-text.js";
import { scratchFolder } from "../support/storage.js";

const TEXT = "name: Zoë\nprice: 5 €\n";

function read(bytes) {
  const [path, warnings] = [join(scratchFolder(), "file"), []];
  writeFileSync(path, bytes);
  return { text: readText(path, (message) => warnings.push(message)), warnings };
}

test.each([
  ["utf-8", true],
  ["utf-16le", true],
  ["utf-16be", true],
  ["utf-16le", false],
  ["utf-16be", false],
  ["utf-32le", true],
])("a Windows file in %s (byte-order mark: %s) reads as the clean one", (encoding, addBOM) => {
  expect(read(iconv.encode(TEXT.replaceAll("\n", "\r\n"), encoding, { addBOM }))).toEqual({ text: TEXT, warnings: [] });
});

test("a file in a code page is read as Windows-1252, and the guess is reported", () => {
  expect(read(iconv.encode(TEXT, "windows-1252"))).toEqual({
    text: TEXT,
    warnings: [expect.stringContaining("save it as UTF-8")],
  });
});

test("a path that is missing, or a folder, is named with the cause", () => {
  const folder = scratchFolder();
  expect(() => readText(join(folder, "nope.json"), expect.fail)).toThrow(/nope.json: there is no such file/);
  expect(() => readText(folder, expect.fail)).toThrow(/it is a folder/);
});

test.each([
  ["another code page", iconv.encode("a: 1\nname: Привет\n", "windows-1251")],
  ["UTF-8 with a stray byte", Buffer.concat([Buffer.from("name: Zoë\nother: "), Buffer.from([0xe9])])],
])("a file in %s is refused at its line, not misread", (_, bytes) => {
  expect(() => read(bytes)).toThrow(/:2: .*Save the file as UTF-8/);
});

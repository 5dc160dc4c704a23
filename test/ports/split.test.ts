import fc from "fast-check";
import { expect, test } from "vitest";
import { locateNodes } from "#ports/chat/markdown.js";
import { splitMarkdown } from "#ports/chat/split.js";

const word = fc.oneof(
  fc.stringMatching(/^[a-z]{1,12}$/),
  fc.constantFrom("👩‍👩‍👧", "né", "日本語"),
  fc.stringMatching(/^[a-z]{150,200}$/),
);
const line = fc.array(word, { minLength: 1, maxLength: 20 }).map((words) => words.join(" "));
const lines = fc.array(line, { minLength: 1, maxLength: 8 });
const document = fc
  .array(
    fc.oneof(
      lines.map((all) => all.join("\n")),
      lines.map((all) => all.map((each) => `- ${each}`).join("\n")),
      fc
        .tuple(fc.constantFrom("```", "~~~", "````"), lines)
        .map(([fence, all]) => `${fence}JS\n${all.join("\n")}\n${fence}`),
    ),
    { minLength: 1, maxLength: 6 },
  )
  .map((blocks) => blocks.join("\n\n"));
const limits = fc.integer({ min: 40, max: 400 });

const squeeze = (text) => text.replace(/\s/g, "");
const codeIn = (text) => locateNodes(text).flatMap(({ node }) => (node.type === "code" ? [node.value] : []));

test("any text at all is cut into well-formed pieces within the limit, and loses nothing but white space", () => {
  const anyText = fc.string({
    unit: fc.oneof(
      fc.constantFrom(" ", "\n", "*", "> ", "- ", "[", "]("),
      fc.string({ unit: "grapheme", maxLength: 3 }),
    ),
    size: "large",
  });
  fc.assert(
    fc.property(anyText, limits, (text, limit) => {
      fc.pre(!/```|~~~/.test(text));
      const pieces = splitMarkdown(text, limit);
      expect(pieces.filter((piece) => piece.length > limit || !piece.trim() || !piece.isWellFormed())).toEqual([]);
      expect(squeeze(pieces.join(""))).toBe(squeeze(text));
    }),
    { numRuns: 150 },
  );
});

test("code stays code and prose stays prose, whole and in order", () => {
  const bare = (text) => squeeze(text).replace(/[`~]|JS/g, "");
  fc.assert(
    fc.property(document, limits, (text, limit) => {
      const pieces = splitMarkdown(text, limit);
      expect(Math.max(...pieces.map((piece) => piece.length))).toBeLessThanOrEqual(limit);
      expect(bare(pieces.join(""))).toBe(bare(text));
      expect(squeeze(pieces.flatMap(codeIn).join(""))).toBe(squeeze(codeIn(text).join("")));
      for (const piece of pieces) expect((piece.match(/^(`{3,}|~{3,})/gm) ?? []).length % 2).toBe(0);
    }),
    { numRuns: 150 },
  );
});

test("a code block that is cut is opened again in its language, with its indents", () => {
  expect(splitMarkdown("```py\nif a:\n    first_thing()\n    second_thing()\n```", 36)).toEqual([
    "```py\nif a:\n    first_thing()\n```",
    "```py\n    second_thing()\n```",
  ]);
});

test("a cut falls between paragraphs where it can, and not inside a link", () => {
  expect(splitMarkdown("The first paragraph is here.\n\nThe second\none is here.", 45)).toEqual([
    "The first paragraph is here.",
    "The second\none is here.",
  ]);
  expect(splitMarkdown("Please have a look at our [return policy page](https://example.com) now", 50)[1]).toMatch(
    /^\[return policy page\]/,
  );
});

test("white space alone is no message", () => {
  expect(splitMarkdown(" \n\n ", 100)).toEqual([]);
});

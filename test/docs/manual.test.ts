// The manual's samples, links and reference, against the program.
import { execFile } from "node:child_process";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { Ajv } from "ajv";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { parseConfig } from "#base/config/file.js";
import { jsonSchemaOf } from "#base/config/json-schema.js";
import { configSchema } from "#base/config/schema.js";
import { program } from "#cli/program.js";
import { loadCases } from "#office/eval/cases.js";
import { ACTION_NAMES } from "#tools/actions/names.js";
import { REFERENCE, withReference } from "../../scripts/docs/reference.js";
import { scratchFolder } from "../support/storage.js";

const read = (path) => readFileSync(path, "utf8");
const PAGES = [
  "README.md",
  ...readdirSync("docs")
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];

const samples = (kind) =>
  PAGES.flatMap((page) =>
    [...read(page).matchAll(/^( *)```(.+)\n([\s\S]*?)^\1```/gm)]
      .filter(([, , info]) => info === kind)
      .map(([, indent, , text]) => [page, text.replaceAll(new RegExp(`^${indent}`, "gm"), "")]),
  );

test("the configuration reference is what the schemas give", () => {
  const unpadded = (page) => page.replace(/ +/g, " ").replace(/-{3,}/g, "---");
  expect(unpadded(read(REFERENCE)), 'Run "npm run docs"').toBe(unpadded(withReference(read(REFERENCE))));
});

const fitsSchema = new Ajv({ strict: false }).compile(jsonSchemaOf(configSchema));

test.each(samples("yaml"))("a sample of settings in %s is valid, for the bot and for an editor", (page, text) => {
  expect(parseConfig(page, text, ACTION_NAMES).problems).toEqual([]);
  expect(fitsSchema(parse(text)) || fitsSchema.errors).toBe(true);
});

test.each(samples("yaml case"))("a sample case in %s is valid", (_, text) => {
  const file = join(scratchFolder(), "case.yaml");
  writeFileSync(file, text);
  expect(loadCases([file], expect.fail)).toHaveLength(1);
});

test("each sample of code is one of the examples, and those fit the package's types", async () => {
  const examples = readdirSync("examples").map((name) => join("examples", name));
  expect(
    samples("js")
      .map(([, text]) => text)
      .toSorted(),
  ).toEqual(examples.map(read).toSorted());
  const options = [
    "--ignoreConfig",
    "--noEmit",
    "--allowJs",
    "--checkJs",
    "--module",
    "nodenext",
    "--skipLibCheck",
    "--types",
    "node",
    "--strict",
    "--noImplicitAny",
    "false",
  ];
  const checked = await promisify(execFile)(process.execPath, [
    "node_modules/typescript/bin/tsc",
    ...options,
    ...examples,
  ]).catch((error) => error);
  expect(checked.stdout).toBe("");
});

test("every command, option and npm script that the manual names exists", () => {
  const { scripts } = JSON.parse(read("package.json"));
  const text = [
    ...samples("sh").map(([, code]) => code),
    ...PAGES.flatMap((page) => read(page).match(/(?<!`)`[^`\n]+`/g) ?? []),
  ].join("\n");
  const named = [...text.matchAll(/(?:^|`|npx )countersign ([a-z][^`\n#>]*)/gm)].map(([, words]) => words);
  const unknown = named.filter((line) => {
    const [first, second] = line.split(" ");
    const parent = program.commands.find((command) => command.name() === first);
    const command = parent?.commands.find((each) => each.name() === second) ?? parent;
    return !command || line.match(/--[\w-]+/g)?.some((flag) => !command.options.some(({ long }) => long === flag));
  });
  const strays = [...text.matchAll(/npm run (?:-s )?([\w:]+)/g)].filter(([, name]) => !scripts[name]);
  expect([named.length > 20, unknown, strays]).toEqual([true, [], []]);
});

test("every link leads to a file and a heading, and the README lists every page", () => {
  const anchorsIn = (path) =>
    (read(path).match(/^#+ .*/gm) ?? []).map((line) =>
      line
        .replace(/^#+ |[^\p{L}\p{N} -]/gu, "")
        .toLowerCase()
        .replaceAll(" ", "-"),
    );
  const broken = PAGES.flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https:)([^)#]*)#?([^)]*)\)/g)].flatMap(([link, file, anchor]) => {
      const path = file ? join(dirname(page), file) : page;
      return existsSync(path) && (!anchor || anchorsIn(path).includes(anchor)) ? [] : `${page}: ${link}`;
    }),
  );
  expect([broken, PAGES.slice(1).filter((page) => !read("README.md").includes(`(${page})`))]).toEqual([[], []]);
});

test("each folder's entry file in the architecture page opens by saying what it is for", () => {
  const entries = [...read("docs/architecture.md").matchAll(/^\| `.*\]\(\.\.\/(\S+)\) +\|$/gm)].map(([, path]) => path);
  expect([entries.length > 30, entries.filter((path) => !/^(#!.*\n)?\/\/ /.test(read(path)))]).toEqual([true, []]);
});

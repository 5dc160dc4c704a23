// `npm run bench:knowledge`. docs/knowledge.md says what it measures. BENCH_DATABASE_URL names an empty database to use.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { openEmbedded } from "#base/db/embedded.js";
import { openPostgres } from "#base/db/postgres.js";
import { createLogger } from "#base/lib/log.js";
import { progressBar } from "#base/lib/progress.js";
import { addFiles } from "#office/knowledge/add.js";
import { embedMissing } from "#office/knowledge/embed.js";
import { findFiles } from "#office/knowledge/files.js";
import { revisionOf } from "#office/knowledge/reads.js";
import { createSearch, type Search } from "#office/knowledge/search.js";
import type { Embedder } from "#ports/model/embedder.js";

const [ARTICLES, QUESTIONS, VOCABULARY, DIMENSIONS] = [10_000, 200, 20_000, 1536];
const SYLLABLES = [..."bdfgklmnprtvz"].flatMap((consonant) => [..."aiou"].map((vowel) => consonant + vowel));

let seed = 1;
function random(): number {
  seed = (seed * 48_271) % 2_147_483_647;
  return seed / 2_147_483_647;
}
const pick = <T>(items: T[]): T => items[Math.floor(random() * items.length)];
const times = <T>(count: number, make: (i: number) => T): T[] => Array.from({ length: count }, (_, i) => make(i));

const vocabulary = times(VOCABULARY, () => times(2 + Math.floor(random() * 3), () => pick(SYLLABLES)).join(""));
/** By Zipf's law, so that the commonest words are in nearly every section. */
const word = (): string => vocabulary[Math.floor(VOCABULARY ** random()) - 1];
const sentence = (): string => `The ${word()} ${word()} of a ${word()} is ${word()} ${word()} for ${word()} ${word()}.`;
const articles = times(ARTICLES, () => times(2, () => ({ heading: times(3, word), text: times(8, sentence) })));

const questions = times(QUESTIONS, () => {
  const number = Math.floor(random() * ARTICLES);
  const { heading, text } = pick(articles[number]);
  return { source: `help/${number}.md`, text: `What about ${heading[0]} ${word()}? ${pick(text)}` };
});

/** It answers at once, so the time of a real call is not in the figures. */
const embedder: Embedder = {
  model: "random",
  embed: async (texts) => texts.map(() => times(DIMENSIONS, () => random() - 0.5)),
};

const report = (line: string): boolean => process.stdout.write(`${line}\n`);

async function timed(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return Math.round(performance.now() - start);
}

async function measure(name: string, search: Search): Promise<void> {
  const first = await timed(() => search(questions[0].text));
  const spent: number[] = [];
  let hits = 0;
  for (const { text, source } of questions) {
    const ask = async (): Promise<void> => {
      if ((await search(text)).some((found) => found.source === source)) hits++;
    };
    spent.push(await timed(ask));
  }
  spent.sort((a, b) => a - b);
  const [median, p95] = [0.5, 0.95].map((share) => spent[Math.floor(share * QUESTIONS)]);
  report(`${name}: median ${median} ms, p95 ${p95} ms, first ${first} ms; article found for ${hits} of ${QUESTIONS}`);
}

const scratch = mkdtempSync(join(tmpdir(), "countersign-bench-"));
const log = createLogger("warn", []);
const url = process.env.BENCH_DATABASE_URL;
const { db, close } = await (url
  ? openPostgres(url, log, "write")
  : openEmbedded(join(scratch, "data"), { purpose: "write" }));
try {
  if ((await revisionOf(db)) !== undefined) throw new Error("That database has held documents. Name an empty one.");
  const folder = join(scratch, "help");
  mkdirSync(folder);
  for (const [i, parts] of articles.entries()) {
    const sections = parts.map(
      ({ heading, text }, n) => `${"#".repeat(n + 1)} ${heading.join(" ")}\n${text.join(" ")}\n`,
    );
    writeFileSync(join(folder, `${i}.md`), sections.join("\n"));
  }
  report(
    `${ARTICLES} articles on ${url ? "PostgreSQL" : "PGlite"}, Node ${process.version}, ${cpus().length} × ${cpus()[0].model}`,
  );
  for (const name of ["Adding", "Adding again"]) {
    const progress = progressBar(name, ARTICLES);
    report(`${name}: ${await timed(() => addFiles(db, findFiles([folder]), { progress }).finally(progress.done))} ms`);
  }
  await measure("By words", createSearch({ db, log }));
  await embedMissing(db, embedder, (total) => progressBar("Embedding", total));
  await measure("By words and vectors", createSearch({ db, log, embedder }));
} finally {
  await close();
  rmSync(scratch, { recursive: true });
}

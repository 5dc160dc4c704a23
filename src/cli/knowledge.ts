import iconv from "iconv-lite";
import { createEmbedder } from "#adapters/openai/embeddings.js";
import { isOpenAi } from "#base/config/model.js";
import { hasModel, type Settings } from "#base/config/settings.js";
import type { Db } from "#base/db/database.js";
import { UserError } from "#base/lib/errors.js";
import { progressBar } from "#base/lib/progress.js";
import { escapeControls, oneLine, plural, printable, shorten } from "#base/lib/text.js";
import { appendAuditAsGuest } from "#engine/audit/append.js";
import { operator } from "#engine/audit/operator.js";
import { recordingEmbeddings } from "#flow/usage/record.js";
import { addFiles, type Tally } from "#office/knowledge/add.js";
import { embedMissing } from "#office/knowledge/embed.js";
import { findFiles } from "#office/knowledge/files.js";
import { type Held, listDocuments, revisionOf } from "#office/knowledge/reads.js";
import { removeNamed } from "#office/knowledge/remove.js";
import { amongSamples, createSearch } from "#office/knowledge/search.js";
import { syncVectorStore } from "#office/knowledge/sync.js";
import type { Article } from "#ports/knowledge/section.js";
import type { Embedder } from "#ports/model/embedder.js";
import { sampleArticles } from "#tools/backends/store/data/sample-articles.js";
import { type Context, loadContext, print, unlessNoDatabase, warn, withDatabase } from "./context.js";

const HOW_TO_ADD = "Add your own with: countersign knowledge add PATH";

const samplesFor = ({ config }: Settings): Article[] =>
  config.backends.commerce === "store" ? sampleArticles(config.policy) : [];

/** Before there is a database, the sample articles are what a bot would search. With none, there is nothing to show. */
const unlessSamplesStandIn =
  (settings: Settings) =>
  (error: unknown): undefined => {
    if (samplesFor(settings).length === 0) throw error;
    return unlessNoDatabase(error);
  };

const printJson = (value: unknown): Promise<boolean> => print(`${escapeControls(JSON.stringify(value, null, 2))}\n`);

function record(db: Db, event: string, facts: Record<string, number>, names: readonly string[]): Promise<void> {
  return appendAuditAsGuest(db, { event, actor: operator(), facts, text: shorten(names.join(", "), 10_000) });
}

function summary({ added, updated, unchanged, removed }: Tally): string {
  const rest = Object.entries({ updated, removed, unchanged }).filter(([, count]) => count > 0);
  const parts = rest.map(([word, count]) => `, ${count.toLocaleString("en")} ${word}`);
  return `${plural(added, "document")} added${parts.join("")}.\n`;
}

/** Gives what went wrong, if anything did. */
async function embed(db: Db, embedder: Embedder): Promise<string[]> {
  try {
    const count = await embedMissing(db, embedder, (total) => progressBar("Embedding", total));
    if (count > 0) await print(`${plural(count, "section")} embedded with ${oneLine(embedder.model)}.\n`);
    return [];
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return [`${error.message} The documents are in, and are found by their words. Add them again to embed the rest.`];
  }
}

/** Gives what went wrong, if anything did. With no `knowledge.vector_store` it does nothing, and loads no SDK. */
async function sync(db: Db, { settings, log }: Context): Promise<string[]> {
  const { knowledge, hosted, model } = settings.config;
  const id = knowledge.vector_store;
  if (!id) return [];
  const behind = `The documents here are up to date, but the vector store ${id} is not. Run countersign knowledge add on any of your documents or folders to finish.`;
  if (!hasModel(settings)) return ["knowledge.vector_store needs OPENAI_API_KEY.", behind];
  const [{ providerFor }, { openVectorStore }] = await Promise.all([
    import("#adapters/openai/openai.js"),
    import("#adapters/openai/vector-store.js"),
  ]);
  try {
    const store = openVectorStore(
      providerFor(settings, settings.env.LOG_LEVEL ? log : log.child({}, { level: "silent" })),
      id,
    );
    const { uploaded, removed, faults } = await syncVectorStore(db, store, (total) => progressBar("Uploading", total));
    await print(
      printable(
        `Vector store ${id}: ${plural(uploaded, "document")} uploaded, ${removed.toLocaleString("en")} removed.\n`,
      ),
    );
    if (!hosted.file_search?.vector_store_ids.includes(id) || !isOpenAi(model, settings.env.OPENAI_BASE_URL))
      warn(
        `The model searches ${id} only if hosted.file_search.vector_store_ids lists it, and model.provider is openai.`,
      );
    return faults.length > 0 ? [...faults, behind] : [];
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return [error.message, behind];
  }
}

export async function addKnowledge(paths: string[], { encoding }: { encoding?: string }): Promise<void> {
  if (encoding !== undefined && !iconv.encodingExists(String(encoding)))
    throw new UserError(`--encoding "${encoding}" is not known. Write it like windows-1250 or shift_jis.`);
  const context = loadContext();
  const found = findFiles(paths);
  const { files, folders, passedOver } = found;
  if (files.length + folders.length === 0) throw new UserError(found.faults.join("\n"));
  if (passedOver.length > 0)
    warn(
      `Passed over ${plural(passedOver.length, "file")} of other kinds: ${shorten(oneLine(passedOver.join(", ")), 200)}`,
    );

  const faults = await withDatabase(context, "mend", async (db) => {
    const hadSamples = samplesFor(context.settings).length > 0 && (await revisionOf(db)) === undefined;
    const progress = progressBar("Adding", files.length);
    const tally = await addFiles(db, found, { progress, encoding }).finally(progress.done);
    if (Object.values(tally).every((count) => count === 0))
      return [
        `There are no documents in ${paths.join(", ")}. Markdown, text, HTML, PDF, DOCX, CSV and XLSX are read.`,
        ...(await sync(db, context)),
      ];
    const facts = { added: tally.added, updated: tally.updated, removed: tally.removed };
    if (Object.values(facts).some(Boolean)) await record(db, "knowledge_add", facts, paths);
    await print(summary(tally));
    if (hadSamples && tally.added > 0) await print("The sample articles are retired.\n");
    const embedder = createEmbedder(context.settings, context.log, recordingEmbeddings(db, context.settings.config));
    const unsent = [...(embedder ? await embed(db, embedder) : []), ...(await sync(db, context))];
    return tally.leftOut > 0 ? [...unsent, `Left out ${plural(tally.leftOut, "file")}, named above.`] : unsent;
  });
  if (faults.length > 0) throw new UserError(faults.join("\n"));
}

function listing(held: readonly Held[]): string {
  const width = held.reduce((widest, { source }) => Math.min(60, Math.max(widest, source.length)), 0);
  const lines = held.map(({ source, sections, addedAt, path }) =>
    [
      source.padEnd(width),
      plural(sections, "section").padStart(12),
      addedAt.toISOString().slice(0, 10),
      oneLine(path),
    ].join("  "),
  );
  const total = held.reduce((sum, { sections }) => sum + sections, 0);
  return printable(`${lines.join("\n")}\n\n${plural(held.length, "document")}, ${plural(total, "section")}.\n`);
}

export async function listKnowledge({ json }: { json?: boolean }): Promise<void> {
  const context = loadContext();
  const [held = [], revision] =
    (await withDatabase(context, "read", async (db) => [await listDocuments(db), await revisionOf(db)] as const).catch(
      unlessSamplesStandIn(context.settings),
    )) ?? [];
  const samples = revision === undefined ? samplesFor(context.settings) : [];
  const meanwhile = samples.length > 0 ? `, so ${plural(samples.length, "sample article")} stand in` : "";
  if (json)
    await printJson(held.map(({ source, path, sections, addedAt }) => ({ source, path, sections, added_at: addedAt })));
  else await print(held.length > 0 ? listing(held) : `There are no documents${meanwhile}. ${HOW_TO_ADD}\n`);
}

export async function removeKnowledge(names: string[]): Promise<void> {
  const context = loadContext();
  const faults = await withDatabase(context, "mend", async (db) => {
    const removed = await removeNamed(db, names);
    await record(db, "knowledge_remove", { removed: removed.length }, names);
    const sources = shorten(removed.map(({ source }) => source).join(", "), 200);
    await print(printable(`Removed ${plural(removed.length, "document")}: ${sources}\n`));
    return sync(db, context);
  });
  if (faults.length > 0) throw new UserError(faults.join("\n"));
}

export async function searchKnowledge(words: string[], { json }: { json?: boolean }): Promise<void> {
  const question = words.join(" ");
  if (!question.trim()) throw new UserError("The query is empty. Give a question or a few words.");
  const context = loadContext();
  const { settings, log } = context;
  const stored = await withDatabase(context, "search", (db) => {
    const embedder = createEmbedder(settings, log, recordingEmbeddings(db, settings.config));
    return createSearch({ db, log, embedder, samples: samplesFor(settings) })(question);
  }).catch(unlessSamplesStandIn(settings));
  const found = stored ?? amongSamples(samplesFor(settings), question);
  const shown = found.map(
    ({ title, source, body }, i) => `${i + 1}. ${title} (${source})\n${body.replace(/^(?=.)/gm, "   ")}\n`,
  );
  if (json) await printJson(found.map(({ title, source, body }) => ({ title, source, text: body })));
  else
    await print(
      printable(shown.join("\n") || "Nothing matches. Try other words, or see countersign knowledge list.\n"),
    );
}

import { rmSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, beforeEach, expect, onTestFinished, test } from "vitest";
import { providerFor } from "#adapters/openai/openai.js";
import { openVectorStore } from "#adapters/openai/vector-store.js";
import { configSchema } from "#base/config/schema.js";
import { openDatabase } from "#base/db/open.js";
import { addFiles } from "#office/knowledge/add.js";
import { findFiles } from "#office/knowledge/files.js";
import { syncVectorStore } from "#office/knowledge/sync.js";
import { documents } from "#office/knowledge/tables.js";
import { fakeOpenAi } from "../../fakes/openai.js";
import { countersign } from "../../support/binary.js";
import { embeddedFolder, scratchFolder, silent } from "../../support/storage.js";
import { write } from "./fixtures.js";

const progress = { tick() {}, say() {}, done() {} };
const FILES = { "a.md": "# A\nOne.", "b.csv": "sku,size\nK1,large", "c.md": "# C\nThree." };
let database;
let server;
let folder;

beforeAll(async () => {
  database = await openDatabase({ COUNTERSIGN_DATA_DIR: embeddedFolder() }, "write", silent);
});
afterAll(() => database.close());
beforeEach(async () => {
  server = await fakeOpenAi({ validate: true });
  onTestFinished(server.close);
  folder = write(scratchFolder(), FILES);
  await database.db.delete(documents);
});

async function add(id = "vs_1") {
  const settings = { env: server.variables, config: configSchema.parse({ model: { retries: 0 } }) };
  await addFiles(database.db, findFiles([folder]), { progress });
  return syncVectorStore(database.db, openVectorStore(providerFor(settings, silent), id), () => progress);
}
const lastWords = () =>
  server.vectorStore
    .searchable()
    .map((text) => text.trim().split(/\s/).at(-1))
    .sort();

test("the store follows what is added, changed and removed, and keeps what somebody else put there", async () => {
  expect(await add()).toEqual({ uploaded: 3, removed: 0, faults: [] });
  expect(await add()).toEqual({ uploaded: 0, removed: 0, faults: [] });
  const [ours] = server.vectorStore.entries.values();
  server.vectorStore.entries.set("file_x", { ...ours, id: "file_x", attributes: null });
  server.files.set("file_x", "Theirs.");

  write(folder, { "a.md": "# A\nTwo." });
  rmSync(join(folder, "c.md"));
  expect(await add()).toEqual({ uploaded: 1, removed: 1, faults: [] });
  expect([lastWords(), server.files.size, server.takeViolations()]).toEqual([["Theirs.", "Two.", "large"], 3, []]);
});

test.each([
  ["an upload", /^POST files$/],
  ["adding to the store", /^POST vector_stores/],
  ["a look at the indexing", /^GET vector_stores.*file_/],
  ["deleting a file", /^DELETE files/],
  ["taking it out of the store", /^DELETE vector_stores/],
])("after %s has failed, the next run finishes, and nothing is left over", async (_, request) => {
  await add();
  write(folder, { "a.md": "# A\nTwo.", "d.md": "# D\nFour." });
  rmSync(join(folder, "c.md"));
  server.vectorStore.fails = (method, path) => request.test(`${method} ${path}`);
  await expect(add()).rejects.toThrow("did not answer");
  expect(lastWords()).toContain("One.");

  server.vectorStore.fails = () => false;
  await add();
  expect([lastWords(), server.files.size, server.vectorStore.entries.size]).toEqual([["Four.", "Two.", "large"], 3, 3]);
});

test("a document that cannot be indexed is named, and its earlier version stays", async () => {
  await add();
  write(folder, { "a.md": "# A\nspoilt" });
  expect((await add()).faults).toEqual([expect.stringMatching(/could not index .*a.md \(invalid_file\)/)]);
  expect([lastWords(), server.files.size]).toEqual([["One.", "Three.", "large"], 3]);
});

test("a store that does not exist is named, and nothing is uploaded", async () => {
  await expect(add("vs_2")).rejects.toThrow("no vector store vs_2. Check knowledge.vector_store");
  expect(server.files.size).toBe(0);
});

test("add and remove keep it in step only once knowledge.vector_store is set", async () => {
  const cwd = scratchFolder();
  const where = { cwd, variables: { ...server.variables, COUNTERSIGN_DATA_DIR: embeddedFolder() } };
  function run(knowledge, ...args) {
    const hosted = { file_search: { vector_store_ids: ["vs_1"] } };
    const config = { model: { provider: "openai" }, hosted, knowledge: { embeddings: "off", ...knowledge } };
    write(cwd, { "countersign.yaml": JSON.stringify(config) });
    return countersign(where, ["knowledge", ...args]);
  }
  expect([(await run({}, "add", folder)).status, server.files.size]).toEqual([0, 0]);
  expect(await run({ vector_store: "vs_1" }, "add", folder)).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("Vector store vs_1: 3 documents uploaded, 0 removed."),
  });
  await run({ vector_store: "vs_1" }, "remove", "a.md");
  expect(lastWords()).toEqual(["Three.", "large"]);
});

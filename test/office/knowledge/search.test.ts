import { renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { sql } from "drizzle-orm";
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test } from "vitest";
import { createEmbedder } from "#adapters/openai/embeddings.js";
import { createLogger } from "#base/lib/log.js";
import { addFiles } from "#office/knowledge/add.js";
import { embedMissing } from "#office/knowledge/embed.js";
import { findFiles } from "#office/knowledge/files.js";
import { listDocuments } from "#office/knowledge/reads.js";
import { removeNamed } from "#office/knowledge/remove.js";
import { createSearch } from "#office/knowledge/search.js";
import { fakeEmbeddings } from "../../fakes/embeddings.js";
import { countersign } from "../../support/binary.js";
import { scratchDatabase, scratchFolder, silent } from "../../support/storage.js";
import { toolsFor } from "../../support/toolset.js";
import { pdf, write } from "./fixtures.js";

const database = await scratchDatabase();
const { db } = database;
afterAll(database.close);

const quiet = () => ({ tick() {}, say() {}, done() {} });
const empty = () => db.execute(sql`truncate knowledge_documents, knowledge_vectors, knowledge_state cascade`);
const folderOf = (files) => write(join(scratchFolder(), "help"), files);
const sources = async () => (await listDocuments(db)).map(({ source }) => source);
const titles = async (question, embedder, log = silent) =>
  (await createSearch({ db, log, embedder })(question)).map(({ title }) => title);

async function add(...paths) {
  const said = [];
  const tally = await addFiles(db, findFiles(paths), { progress: { ...quiet(), say: (line) => said.push(line) } });
  return { ...tally, said };
}

const POLICY = `# Shipping
A parcel takes three days to reach the customer.
# Refunds
A refund reaches the customer in a week.
# Warranty
The warranty lasts two years.`;

describe("with no key", () => {
  beforeAll(() =>
    add(
      folderOf({
        "en.md": `${POLICY}\n# Abroad\nWe deliver to the US. Ask by e-mail about the KT-200.`,
        "de.md":
          "# Rücksendungen\nSie können die Ware innerhalb von 30 Tagen an uns schicken.\n# Größen\nDie Schuhe fallen klein aus, und das ist so.",
        "fr.md":
          "# Délais\nLes commandes sont expédiées dans les deux jours.\n# Avoirs\nL'échange est gratuit pour les articles en solde.",
        "es.md":
          "# Perfil\nPara borrar la cuenta, escriba a los agentes.\n# Devoluciones\nSe aceptan en los treinta días de la compra.",
        "ru.md": "# Возврат\nТовары можно вернуть, если они не были в употреблении.\n# Цены\nОни указаны с налогом.",
        "pl.md": "# Przesyłki\nPaczkę wysyłamy kurierem.",
        "ja.md": "# 返品について\n商品は30日以内に返品できます。\n# 配送について\n送料は全国一律です。",
        "zh.md": "# 保修\n电器保修期为两年。\n# 发票\n可以在订单页面申请发票。",
        "ko.md": "# 환불\n환불은 일주일이 걸립니다.",
        "th.md": "# ประกัน\nสินค้ารับประกันสองปี",
      }),
    ),
  );

  test.each([
    ["How long until my customer is refunded?", "Refunds"],
    ["what about the US?", "Abroad"],
    ["email", "Abroad"],
    ["kt200", "Abroad"],
    ["delivery", "Abroad"],
    ["Wie funktioniert die Rucksendung?", "Rücksendungen"],
    ["groesse", "Größen"],
    ["quand ma commande sera-t-elle expediee ?", "Délais"],
    ["echanges", "Avoirs"],
    ["¿Cómo hago una devolución?", "Devoluciones"],
    ["mi cuenta", "Perfil"],
    ["какая цена?", "Цены"],
    ["przesylka", "Przesyłki"],
    ["送料はいくらですか", "配送について"],
    ["保修期是多久？", "保修"],
    ["환불을 받고 싶어요", "환불"],
    ["รับประกันกี่ปี", "ประกัน"],
    ["warranty' & !(:* \\ \0 \ud800 {,}", "Warranty"],
    ["what is the", undefined],
    ["sing me a sea shanty", undefined],
  ])("%j finds %s", async (question, title) => {
    expect((await titles(question))[0]).toBe(title);
  });
});

describe("adding", () => {
  beforeEach(empty);

  test("a rare word outweighs common ones, among more matches than are read", async () => {
    const common = Array.from({ length: 200 }, (_, i) => `# Order ${i}\nThe customer's order, and the customer.\n`);
    await add(folderOf({ "a.md": `${common.join("")}# Batteries\nLithium goes by road.` }));
    expect((await titles("customer order with lithium"))[0]).toBe("Batteries");
  });

  test("again updates what changed, removes what was deleted, and keeps a good version over a bad one", async () => {
    const folder = folderOf({ "a.md": "Apples", "b.md": "Beans", "sub/c.md": "Corn", "d.pdf": pdf([[[11, "Dates"]]]) });
    write(folder, { ".git/x.md": "x", "~$a.docx": "x", "logo.png": "x" });
    const search = createSearch({ db, log: silent });
    expect(await add(folder, join(folder, "a.md"))).toMatchObject({ added: 4, said: [] });
    expect(await search("beans")).toHaveLength(1);
    write(folder, { "b.md": "Barley", "d.pdf": "broken" });
    rmSync(join(folder, "sub"), { recursive: true });
    expect(await add(folder)).toEqual({
      ...{ added: 0, updated: 1, unchanged: 1, removed: 1, leftOut: 1 },
      said: [expect.stringMatching(/d.pdf is damaged.*earlier version is kept/), expect.stringContaining("c.md")],
    });
    const found = await search("beans barley corn dates");
    expect(found.map(({ body }) => body).sort()).toEqual(["Barley", "Dates"]);
  });

  test("a folder that has moved is not held twice", async () => {
    const [folder, moved] = [folderOf({ "a.md": "Apples" }), join(scratchFolder(), "manual")];
    await add(folder);
    renameSync(folder, moved);
    await add(moved);
    expect(await sources()).toEqual(["manual/a.md"]);
  });

  test("a document is removed by its path or name, and a name that is unknown or shared removes nothing", async () => {
    const folder = folderOf({ "a/faq.md": "A", "b/faq.md": "B", "c.md": "C" });
    await add(folder);
    await expect(removeNamed(db, ["faq.md"])).rejects.toThrow("Several documents");
    await expect(removeNamed(db, ["c.md", ""])).rejects.toThrow("No document");
    await removeNamed(db, ["c.md", join(folder, "a")]);
    expect(await sources()).toEqual(["help/b/faq.md"]);
  });

  test("the first real document retires the sample articles for good, and is named as the source", async () => {
    const ask = async () =>
      (await (await toolsFor({}, {}, db)).use("search_knowledge", { query: "warranty" })).articles;
    await add(folderOf({ "bad.pdf": "x" }));
    expect(await ask()).toMatchObject([{ title: "Warranty", sample_data: true }]);
    await add(folderOf({ "policy.md": POLICY }));
    expect(await ask()).toEqual([
      { title: "Warranty", text: "The warranty lasts two years.", source: "help/policy.md" },
    ]);
    await removeNamed(db, ["help"]);
    expect(await ask()).toEqual([]);
  });

  test("the commands work beside a running bot, name a bad file, and print no control code", async () => {
    const cwd = write(scratchFolder(), {
      "help/a\x1b[2J.md": "# Ke\x1b[31mttles\nKettles\x07 boil.",
      "help/b.docx": "x",
    });
    const run = (...args) => countersign({ cwd, variables: database.variables }, ["knowledge", ...args]);
    expect(await run("add", "help")).toMatchObject({
      status: 1,
      stdout: "1 document added.\nThe sample articles are retired.\n",
      stderr: expect.stringMatching(/b.docx is damaged.*\nLeft out 1 file/),
    });
    const [listed, found] = await Promise.all([run("list"), run("search", "do", "kettles", "boil?")]);
    expect(listed.stdout).toMatch(/^help\/a\[2J.md +1 section .*\/a\[2J.md\n/);
    expect(found.stdout).toBe("1. Kettles (help/a[2J.md)\n   Kettles boil.\n");
  });
});

describe("with embeddings", () => {
  let fake;
  let folder;
  let logs;
  const log = createLogger("info", [], { write: (line) => logs.push(JSON.parse(line).msg) });
  const embedder = (embeddings = "small", onUsage = undefined) =>
    createEmbedder({ env: { OPENAI_BASE_URL: fake.url }, config: { knowledge: { embeddings } } }, log, onUsage);

  beforeEach(async () => {
    [fake, folder, logs] = [await fakeEmbeddings(), folderOf({ "policy.md": POLICY }), []];
    await empty();
    await add(folder);
    onTestFinished(() => {
      fake.close();
      expect(fake.violations).toEqual([]);
    });
  });

  test("what is found by meaning and what is found by words are merged, and the tokens are reported", async () => {
    const used = [];
    await embedMissing(db, embedder(), quiet);
    const found = await titles(
      "package years",
      embedder("small", (usage) => used.push(usage)),
    );
    expect(found).toEqual(["Warranty", "Shipping"]);
    expect(await titles("customer money", embedder())).toEqual(["Refunds", "Shipping"]);
    expect(used).toEqual([{ model: "small", inputTokens: 13 }]);
  });

  test("only a section that changed is embedded again, and a busy server is tried again", async () => {
    await embedMissing(db, embedder(), quiet);
    await add(write(folder, { "policy.md": POLICY.replace("two", "three") }));
    fake.failures.push(503);
    expect(await embedMissing(db, embedder(), quiet)).toBe(1);
  });

  test("a question is not embedded when no section has a vector from this model", async () => {
    await embedMissing(db, embedder("other"), quiet);
    expect(await titles("package", embedder())).toEqual([]);
    expect(fake.requests.map(({ model }) => model)).toEqual(["other"]);
  });

  test.each([500, "hang"])("a search goes on by words when the call ends in %s", async (failure) => {
    await embedMissing(db, embedder(), quiet);
    fake.failures.push(failure);
    expect(await titles("parcel", embedder(), log)).toEqual(["Shipping"]);
    expect(logs).toHaveLength(1);
  });

  test.each([400, 404, 501])("a server that answers %i switches them off, with one line in the log", async (status) => {
    const lacking = embedder();
    fake.failures.push(status);
    expect([await embedMissing(db, lacking, quiet), await embedMissing(db, lacking, quiet)]).toEqual([0, 0]);
    expect([logs.length, fake.requests.length]).toEqual([1, 1]);
  });

  test("many texts, and long ones, are sent within the API's limits", async () => {
    const texts = [...Array(2100).fill("a"), ...Array(50).fill("語".repeat(5000))];
    expect(await embedder().embed(texts)).toHaveLength(texts.length);
    expect(embedder("off")).toBeUndefined();
  });
});

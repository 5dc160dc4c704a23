import { sql, TransactionRollbackError } from "drizzle-orm";
import { afterAll, expect, test } from "vitest";
import { orderKey } from "#base/lib/text.js";
import { appendAudit, appendAuditAsGuest } from "#engine/audit/append.js";
import { hashRow } from "#engine/audit/chain.js";
import { asCsv, asJson, asText } from "#engine/audit/formats.js";
import { faultInGuard, hasTrail } from "#engine/audit/guard.js";
import { readAudit } from "#engine/audit/read.js";
import { verifyAudit } from "#engine/audit/verify.js";
import { threads } from "#engine/threads/tables.js";
import { scratchDatabase } from "../../support/storage.js";

const database = await scratchDatabase();
const { db } = database;
afterAll(database.close);

const append = (...entries) =>
  db.transaction((tx) =>
    appendAudit(
      tx,
      entries.map((entry) => ({ event: "tool_call", threadKey: "t", requesters: [], ...entry })),
    ),
  );

async function all(iterable) {
  const items = [];
  for await (const item of iterable) items.push(item);
  return items;
}

/** What `look` finds after somebody with full rights has run the statements, which are then undone. */
async function after(statements, look) {
  let found;
  await db
    .transaction(async (tx) => {
      for (const each of statements) await tx.execute(sql.raw(each));
      found = await look(tx);
      tx.rollback();
    })
    .catch((error) => expect(error).toBeInstanceOf(TransactionRollbackError));
  return found;
}

const verifyAfter = (statement, kept) =>
  after(["alter table audit disable trigger audit_append_only", ...statement.split(";")], (tx) =>
    verifyAudit(tx, kept),
  );

await db
  .insert(threads)
  .values({ key: "t", lane: "bot", platform: "slack", channel: "C", thread: "1", state: "joined", behind: false });
await append({
  requesters: ["slack:U1"],
  orderId: "#W1",
  customerIds: ["c1"],
  text: "=HYPERLINK(1);@SUM(2)\n-3\u001b[2J\u009b",
});
await append({
  event: "approved",
  actor: "slack:U2",
  requesters: ["slack:U1"],
  orderId: "#W1",
  customerIds: ["c1", "c2"],
  facts: { amount: "20.00", currency: "USD" },
});
await append({ requesters: ["slack:U12"], orderId: "+W12", text: "Zoë Sample" });
await Promise.all([1, 2, 3, 4, 5].map(() => append({})));

test("rows written at once form one chain, whose head is its last hash", async () => {
  expect(await verifyAudit(db)).toEqual({ intact: true, rows: 8, erased: 0, head: (await all(readAudit(db)))[7].hash });
});

test.each(["update audit set actor = 'x'", "delete from audit", "truncate audit"])(
  "the database refuses: %s",
  async (statement) => {
    await expect(db.execute(sql.raw(statement))).rejects.toMatchObject({
      cause: { message: "the audit trail is append-only" },
    });
  },
);

test.each([
  [`update audit set facts = '{"amount":"2.00","currency":"USD"}' where seq = 2`, "Row 2 was altered."],
  ["update audit set actor = 'slack:U9' where seq in (2, 5)", "Row 2 was altered."],
  ["update audit set at = at + interval '1 millisecond' where seq = 4", "Row 4 was altered."],
  ["update audit set customer_ids = '{}' where seq = 1", "Row 1 was altered."],
  ["update audit_texts set text = 'Somebody Else' where seq = 3", "Row 3's text was altered."],
  ["delete from audit where seq = 1", "Row 1 is missing."],
  ["delete from audit where seq = 5", "Row 5 is missing."],
  ["delete from audit where seq >= 7", "Row 7 is missing."],
])("verify names the first bad row after: %s", async (statement, problem) => {
  expect(await verifyAfter(statement)).toEqual({ intact: false, problem });
});

test("a row that is altered and given a new hash is caught by the next", async () => {
  const forged = hashRow({ ...(await all(readAudit(db)))[1], actor: "slack:U9" });
  expect((await verifyAfter(`update audit set actor = 'slack:U9', hash = '${forged}' where seq = 2`)).problem).toMatch(
    /^Row 2 was altered/,
  );
});

test("a head hash kept elsewhere catches a trail that was cut short with care", async () => {
  const { head } = await verifyAudit(db);
  const cut =
    "delete from audit where seq = 8; update audit_head set seq = 7, hash = (select hash from audit where seq = 7)";
  expect([
    (await verifyAfter(cut)).intact,
    (await verifyAfter(cut, head)).intact,
    (await verifyAudit(db, head)).intact,
  ]).toEqual([true, false, true]);
});

test("personal text stands apart from the chain, which holds without it", async () => {
  expect(JSON.stringify((await db.execute(sql`select * from audit`)).rows)).not.toContain("Zoë");
  expect(await verifyAfter("delete from audit_texts")).toMatchObject({ intact: true, erased: 2 });
});

test("a thread records each customer that it has touched, once", async () => {
  expect((await db.select().from(threads))[0].customerIds).toEqual(["c1", "c2"]);
});

test("the trail is filtered by person, order and time", async () => {
  const seqs = async (filter) => (await all(readAudit(db, filter))).map(({ seq }) => seq);
  expect(await seqs({ person: "U1" })).toEqual([1, 2]);
  expect(await seqs({ person: "slack:u2" })).toEqual([2]);
  expect(await seqs({ order: "w1" })).toEqual([1, 2]);
  expect(await seqs({ since: new Date(Date.now() + 60_000) })).toEqual([]);
  expect(await seqs({ since: new Date(0), until: new Date(Date.now() + 60_000) })).toHaveLength(8);
  expect(await seqs({ until: new Date(0) })).toEqual([]);
});

test("in CSV no cell becomes a formula, wherever a spreadsheet splits the line", async () => {
  const csv = (await all(asCsv(readAudit(db)))).join("");
  expect(csv).toContain("HYPERLINK");
  expect(csv).not.toMatch(/(^|[,;\t])"?[=+\-@]/m);
});

test("no format lets a control code through, and JSON keeps the text exactly", async () => {
  const [text, csv, json] = await Promise.all(
    [asText, asCsv, asJson].map(async (format) => (await all(format(readAudit(db)))).join("")),
  );
  expect(text + csv + json).not.toMatch(/(?![\r\n])\p{Cc}/u);
  expect(JSON.parse(json)[0].text).toContain("\u001b[2J\u009b");
  expect(JSON.parse(json)[1]).toMatchObject({ actor: "slack:U2", amount: "20.00" });
});

test("a trail longer than a page is read and verified whole", async () => {
  await append(...Array(1500).fill({}));
  expect(await verifyAudit(db)).toMatchObject({ intact: true, rows: 1508 });
});

test("the start of a head hash stands for the whole", async () => {
  const { head } = await verifyAudit(db);
  const other = `${head.slice(0, 11)}${head[11] === "0" ? "1" : "0"}`;
  expect([(await verifyAudit(db, head.slice(0, 12))).intact, (await verifyAudit(db, other)).intact]).toEqual([
    true,
    false,
  ]);
});

const retrigger = (when, more = "") =>
  `create or replace trigger audit_append_only before ${when} on audit for each statement ${more} execute function refuse_audit_change()`;

test.each([
  ["alter table audit disable trigger audit_append_only", /disabled/],
  ["alter table audit enable replica trigger audit_append_only", /only on a replica/],
  ["set local session_replication_role = replica", /session_replication_role/],
  ["drop function refuse_audit_change cascade", /dropped/],
  [retrigger("update or delete"), /no longer covers/],
  [retrigger("update of hash or delete or truncate"), /no longer covers/],
  [retrigger("update or delete or truncate", "when (false)"), /no longer covers/],
  [
    "create or replace function refuse_audit_change() returns trigger language plpgsql as 'begin return null; end'",
    /replaced/,
  ],
])("a trigger that no longer guards the trail is noticed after: %s", async (statement, fault) => {
  expect(await after([statement], faultInGuard)).toMatch(fault);
});

test("a trigger that is as it was made, or stricter, is no fault", async () => {
  expect(await faultInGuard(db)).toBeUndefined();
  expect(await after(["alter table audit enable always trigger audit_append_only"], faultInGuard)).toBeUndefined();
});

test("a trail that has been dropped is noticed", async () => {
  expect([await hasTrail(db), await after(["drop table audit"], hasTrail)]).toEqual([true, false]);
});

test("the index on orders finds exactly the rows whose key is the same, however an id is spelled", async () => {
  const long = "x".repeat(5000);
  const ids = [
    "#K7",
    "k7",
    " # k7 ",
    "＃Ｋ７",
    "\u212a7",
    "##k7",
    "k 7",
    "k70",
    "Straße",
    "STRASSE",
    "#",
    `${long}a`,
    `${long}B`,
  ];
  await append(...ids.map((orderId) => ({ orderId })));
  for (const order of [...ids, `${long}b`, "\0", "%"]) {
    const found = (await all(readAudit(db, { order }))).map(({ orderId }) => orderId);
    expect(found).toEqual(ids.filter((id) => orderKey(id) === orderKey(order)));
  }
});

test("a filter gives more than a page of rows, in order", async () => {
  await append(...Array(1100).fill({ actor: "slack:U77", orderId: "#W77" }));
  const rows = (await all(readAudit(db))).slice(-1100);
  for (const filter of [{ person: "u77" }, { order: "w77" }, { since: rows[0].at }])
    expect((await all(readAudit(db, filter))).map(({ seq }) => seq)).toEqual(rows.map(({ seq }) => seq));
});

test("writers with no transaction join the same chain, even at once", async () => {
  const { rows } = await verifyAudit(db);
  const entry = { event: "knowledge_add", actor: "cli:dana", facts: { added: 2 }, text: 'a "folder"' };
  await Promise.all([append({}), ...[1, 2, 3].map(() => appendAuditAsGuest(db, entry))]);
  expect(await verifyAudit(db)).toMatchObject({ intact: true, rows: rows + 4, erased: 0 });
  expect(await all(readAudit(db, { person: "dana" }))).toMatchObject([entry, entry, entry]);
});

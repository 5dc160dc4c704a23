// Loaded into the bot before its own code. Once the file `order.json` appears in its working directory, it names each
// durable step on stderr, and kills the process just before or just after the one that the file names.
import { readFileSync, writeSync } from "node:fs";
import { PGlite } from "@electric-sql/pglite";

// Progress is shown only when a turn is slow, so its steps would differ from run to run. A crash in mid-stream has a
// test of its own.
const { LiveReply } = await import(new URL("../../dist/src/flow/conversation/live.js", import.meta.url));
LiveReply.prototype.run = () => {};

const counts = new Map();

function readOrder() {
  try {
    return JSON.parse(readFileSync("order.json", "utf8"));
  } catch {
    return undefined;
  }
}

/** The hourly pruning also runs soon after each start, whether or not a refund is under way. */
const PRUNING = /^\s*with gone as \(\s*delete from (inbox|clicks|card_messages) /;

/** A step is known by what it writes, and by how many such steps came before it. Leases and the queue hold no facts. */
function nameOf(statements) {
  if (statements.length === 1 && PRUNING.test(statements[0])) return undefined;
  const writes = [
    ...statements.join(" ").matchAll(/(insert) into "?(\w+)|(update) "?(\w+)"? set|(delete) from "?(\w+)/g),
  ]
    .map((match) => match.slice(1).filter(Boolean).join(" "))
    .filter((write) => /(threads|inbox|transcript|outbox|approvals|clicks|card_messages|store_\w+)$/.test(write));
  const kind = [...new Set(writes)].sort().join(", ");
  return kind && counts.set(kind, (counts.get(kind) ?? 0) + 1) && `${kind} #${counts.get(kind)}`;
}

/** Gives the function to call once the step has committed. */
function reach(statements) {
  const order = readOrder();
  const step = order && nameOf(statements);
  const dieIf = (when) => step && order.step === step && order.when === when && process.kill(process.pid, "SIGKILL");
  if (step) writeSync(2, `step: ${step}\n`);
  dieIf("before");
  return () => dieIf("after");
}

const { query, transaction } = PGlite.prototype;

PGlite.prototype.query = async function (text, ...rest) {
  const committed = reach([text]);
  const result = await query.call(this, text, ...rest);
  committed();
  return result;
};

PGlite.prototype.transaction = async function (work) {
  const statements = [];
  let committed;
  const result = await transaction.call(this, async (tx) => {
    const value = await work({ ...tx, query: (text, ...rest) => statements.push(text) && tx.query(text, ...rest) });
    committed = reach(statements);
    return value;
  });
  committed();
  return result;
};

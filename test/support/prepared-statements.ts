// PGlite parses, describes and plans a statement each time it is run, which costs more than running it. In a test
// worker each is prepared once, as the bot does on a PostgreSQL server. This sits beneath the driver, on the wire
// protocol, so values are still written and read by PGlite's own code. The built binary runs without it.
import { PGlite } from "@electric-sql/pglite";

/** A message is a letter, its length in four bytes, and its body. */
const HEADER = 5;
const CHANGES_SCHEMA = /\b(create|alter|drop|deallocate|discard)\b/i;
const LONGEST_STATEMENT = 8000;

const sessions = new WeakMap();
let prepared = 0;

/** Where each message has the statement's name, which the driver leaves empty. */
const NAME_AT = { P: HEADER, DS: HEADER + 1, B: HEADER + 1 };

function named(message, at, name) {
  if (at === undefined) return message;
  const result = Buffer.concat([message.subarray(0, at), name, message.subarray(at)]);
  result.writeInt32BE(result.length - 1, 1);
  return result;
}

function statementFor(session, kind, message) {
  const text = Buffer.from(message.subarray(HEADER)).toString("latin1");
  if (session.statements.has(text)) return session.statements.get(text);
  if (CHANGES_SCHEMA.test(text)) session.statements.clear();
  else if (kind === "P" && message[HEADER] === 0 && text.length <= LONGEST_STATEMENT) {
    session.statements.set(text, { name: Buffer.from(`test_${++prepared}`), replies: {} });
    return session.statements.get(text);
  }
  return undefined;
}

const send = PGlite.prototype.execProtocolStream;

PGlite.prototype.execProtocolStream = async function (message, options) {
  if (!sessions.has(this)) sessions.set(this, { statements: new Map() });
  const session = sessions.get(this);
  const letter = String.fromCharCode(message[0]);
  const kind = letter === "D" ? letter + String.fromCharCode(message[HEADER]) : letter;
  if (kind === "P" || kind === "Q") session.current = statementFor(session, kind, message);
  if (!session.current) return send.call(this, message, options);

  const { name, replies } = session.current;
  const reply = replies[kind] ?? (await send.call(this, named(message, NAME_AT[kind], name), options));
  // Parse and Describe give the same answer until the schema changes.
  if (letter === "P" || letter === "D") replies[kind] = reply;
  return reply;
};

// Lets a second process use an embedded database through its owner, over the socket that is the directory's lock.
// Each line is JSON: the owner's greeting, and then a query and its result in turn.
// The queries `begin`, `commit` and `rollback` mark out a transaction.
import type { Server, Socket } from "node:net";
import { createInterface } from "node:readline";
import { type PGlite, type Transaction, types } from "@electric-sql/pglite";
import { drizzle } from "drizzle-orm/pg-proxy";
import { z } from "zod";
import { rootCause, UserError } from "../lib/errors.js";
import { SECOND, withTimeout } from "../lib/time.js";
import type { Db } from "./database.js";

const greetingSchema = z.object({ pid: z.number(), staying: z.boolean() });
const querySchema = z.object({ text: z.string(), params: z.array(z.unknown()), writes: z.boolean() });
const resultSchema = z.union([z.object({ rows: z.array(z.unknown()) }), z.object({ error: z.string() })]);

function linesOf(socket: Socket): AsyncIterableIterator<string> {
  const lines = createInterface({ input: socket });
  // Either side may go away at any moment, which ends the lines and is no fault.
  lines.on("error", () => socket.destroy());
  socket.on("error", () => {}).on("close", () => lines.close());
  return lines[Symbol.asyncIterator]();
}

/** Some versions of readline also end a line at these two characters, which JSON leaves bare. */
const asLine = (value: unknown): string =>
  `${JSON.stringify(value).replaceAll("\u2028", "\\u2028").replaceAll("\u2029", "\\u2029")}\n`;

type Query = z.infer<typeof querySchema>;
type Result = z.infer<typeof resultSchema>;

/** A guest's transaction holds the bot's only connection, so one that stalls is shown out before a lease can run out. */
const PATIENCE = 2 * SECOND;

const failure = (error: unknown): Result => ({ error: rootCause(error).message });

async function run(tx: Transaction, { text, params }: Query): Promise<Result> {
  const parsers = { [types.TIMESTAMPTZ]: (value: string) => value };
  return { rows: (await tx.query(text, params, { rowMode: "array", parsers })).rows };
}

/** Answers a guest until it leaves. It throws if the guest leaves or stalls inside a transaction, which is rolled back. */
async function serve(socket: Socket, lines: AsyncIterableIterator<string>, opened: Promise<PGlite>): Promise<void> {
  const reply = (result: Result): void => void socket.write(asLine(result));
  let brokenOff = false;

  async function converse(tx: Transaction): Promise<Result> {
    brokenOff = true;
    reply({ rows: [] });
    for (;;) {
      const query = querySchema.parse(JSON.parse((await withTimeout(PATIENCE, () => lines.next())).value));
      if (query.text === "commit" || query.text === "rollback") {
        brokenOff = false;
        if (query.text === "rollback") await tx.rollback();
        return { rows: [] };
      }
      reply(await run(tx, query).catch(failure));
    }
  }

  for await (const line of lines) {
    const query = querySchema.parse(JSON.parse(line));
    const answering = opened.then((pglite) =>
      pglite.transaction(async (tx) => {
        if (!query.writes) await tx.exec("set transaction read only");
        return query.text === "begin" ? converse(tx) : run(tx, query);
      }),
    );
    reply(await answering.catch((error: unknown) => (brokenOff ? Promise.reject(error) : failure(error))));
  }
}

/** `staying` tells guests whether the owner is a running bot, or a command that is worth waiting for. */
export function serveGuests(server: Server, opened: Promise<PGlite>, staying: boolean): void {
  server.on("connection", (socket) => {
    const lines = linesOf(socket.unref());
    socket.write(asLine({ pid: process.pid, staying }));
    serve(socket, lines, opened).catch(() => socket.destroy());
  });
}

interface Visit extends z.infer<typeof greetingSchema> {
  db: Db;
}

/** Gives `undefined` if the owner left before it answered. */
export async function visit(owner: Socket, writes: boolean): Promise<Visit | undefined> {
  const lines = linesOf(owner);
  const greeting = await lines.next();
  if (greeting.done) return undefined;
  async function ask(text: string, params: unknown[] = []): Promise<{ rows: unknown[] }> {
    owner.write(asLine({ text, params, writes }));
    const line = await lines.next();
    if (line.done) throw new UserError("The bot stopped while this command was using its database. Run it again.");
    const result = resultSchema.parse(JSON.parse(line.value));
    if ("error" in result) throw new Error(result.error);
    return result;
  }
  const db: Db = drizzle(ask, { casing: "snake_case" });
  db.transaction = async (work) => {
    await ask("begin");
    // Drizzle's proxy driver has no class for a transaction, and a `Db` is all that our code takes one for.
    const value = await work(db as Parameters<typeof work>[0]).catch(async (error: unknown) => {
      await ask("rollback");
      throw error;
    });
    await ask("commit");
    return value;
  };
  return { ...greetingSchema.parse(JSON.parse(greeting.value)), db };
}

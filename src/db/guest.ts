// Lets a second process use an embedded database through its owner, over the socket that is the directory's lock.
// Each line is JSON: the owner's greeting, and then a query and its result in turn.
import type { Server, Socket } from "node:net";
import { createInterface } from "node:readline";
import { type PGlite, types } from "@electric-sql/pglite";
import { drizzle } from "drizzle-orm/pg-proxy";
import { z } from "zod";
import { rootCause, UserError } from "../lib/errors.js";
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

async function answer(opened: Promise<PGlite>, line: string): Promise<z.infer<typeof resultSchema>> {
  try {
    const { text, params, writes } = querySchema.parse(JSON.parse(line));
    return await (await opened).transaction(async (tx) => {
      if (!writes) await tx.exec("set transaction read only");
      const parsers = { [types.TIMESTAMPTZ]: (value: string) => value };
      return { rows: (await tx.query(text, params, { rowMode: "array", parsers })).rows };
    });
  } catch (error) {
    return { error: rootCause(error).message };
  }
}

/** `staying` tells guests whether the owner is a running bot, or a command that is worth waiting for. */
export function serveGuests(server: Server, opened: Promise<PGlite>, staying: boolean): void {
  server.on("connection", async (socket) => {
    const lines = linesOf(socket.unref());
    socket.write(asLine({ pid: process.pid, staying }));
    for await (const line of lines) socket.write(asLine(await answer(opened, line)));
  });
}

interface Visit extends z.infer<typeof greetingSchema> {
  /** Without transactions. */
  db: Db;
}

/** Gives `undefined` if the owner left before it answered. */
export async function visit(owner: Socket, writes: boolean): Promise<Visit | undefined> {
  const lines = linesOf(owner);
  const greeting = await lines.next();
  if (greeting.done) return undefined;
  const db = drizzle(
    async (text, params) => {
      owner.write(asLine({ text, params, writes }));
      const line = await lines.next();
      if (line.done) throw new UserError("The bot stopped while this command was reading its database. Run it again.");
      const result = resultSchema.parse(JSON.parse(line.value));
      if ("error" in result) throw new Error(result.error);
      return result;
    },
    { casing: "snake_case" },
  );
  return { ...greetingSchema.parse(JSON.parse(greeting.value)), db };
}

#!/usr/bin/env node
// The `countersign` binary. Each command has a file beside this one, and `program.ts` lists them.
import { rootCause, UserError } from "#base/lib/errors.js";
import { printable } from "#base/lib/text.js";
import { program } from "./program.js";

// A reader such as `head` may close the pipe early, which is no fault.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
});

let status: typeof process.exitCode;
try {
  await program.parseAsync();
  status = process.exitCode ?? 0;
} catch (error) {
  const cause = rootCause(error);
  const { message, stack } = cause;
  const detail = /^(debug|trace)$/i.test(process.env.LOG_LEVEL ?? "")
    ? stack
    : `${message}\nRun it again with LOG_LEVEL=debug to see where.`;
  process.stderr.write(`${printable(cause instanceof UserError ? message : `Something went wrong: ${detail}`)}\n`);
  status = 1;
}
// A library's stray timer or socket must not keep a finished command alive, but its output has to be written first.
await Promise.all([process.stdout, process.stderr].map((stream) => new Promise((done) => stream.write("", done))));
process.exit(status);

import { PassThrough, Readable } from "node:stream";
import { runChat } from "#app/chat.js";
import { loadSettings } from "#base/config/settings.js";
import { ACTION_NAMES } from "#tools/actions/names.js";
import { scratchFolder, silent } from "./storage.js";

/** A stream that keeps what is written to it. With `tty`, it passes for a colour terminal. */
export function capturedOutput({ tty = false, columns = 80 } = {}) {
  const output = Object.assign(
    new PassThrough({ encoding: "utf8" }),
    { text: "" },
    tty && { isTTY: true, columns, hasColors: () => true },
  );
  return output.on("data", (text) => (output.text += text));
}

/** Pipes lines through `chat`. Gives what was printed first, and then what followed each line, with its wrapping undone. */
export async function chatThrough(variables, lines) {
  const output = capturedOutput();
  const settings = loadSettings({ cwd: scratchFolder(), variables, actions: ACTION_NAMES, warn() {} });
  await runChat(settings, silent, {
    input: Readable.from(lines.map((line) => `${line}\r\n`)),
    output,
    interrupt: new AbortController(),
  });
  return output.text.split(/^\w+ › .*$/m).map((part) => part.replace(/[│▎]/g, "").replace(/\s+/g, " ").trim());
}

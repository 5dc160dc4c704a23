import { printParseErrorCode, visit } from "jsonc-parser";
import { UserError } from "./errors.js";
import { parseJson } from "./text.js";

const DEEPEST = 64;

/** Parses a file that a person may have edited. Unlike `JSON.parse`, it names the line, and drops no repeated key in silence. */
export function parseJsonFile(source: string, text: string): unknown {
  const fail = (line: number, message: string): never => {
    throw new UserError(`${source}:${line + 1}: ${message}`);
  };
  if (!text.trim()) throw new UserError(`${source} is empty. It should hold a JSON object.`);
  const open: Set<string>[] = [];
  function enter(_offset: number, _length: number, line: number): void {
    if (open.push(new Set()) > DEEPEST) fail(line, `This is nested more than ${DEEPEST} levels deep. Flatten it.`);
  }
  visit(
    text,
    {
      onObjectBegin: enter,
      onArrayBegin: enter,
      onObjectEnd: () => open.pop(),
      onArrayEnd: () => open.pop(),
      onObjectProperty(key, _offset, _length, line) {
        if (key === "__proto__") fail(line, 'The key "__proto__" cannot be used. Rename it.');
        if (open.at(-1)?.has(key)) fail(line, `The key "${key}" stands twice in one object. Keep one.`);
        open.at(-1)?.add(key);
      },
      onError(code, _offset, _length, line, column) {
        const what = printParseErrorCode(code)
          .replace(/\B[A-Z]/g, " $&")
          .toLowerCase();
        fail(
          line,
          `This is not valid JSON (${what} at column ${column + 1}). Look for a stray or missing comma, quote or bracket.`,
        );
      },
    },
    { disallowComments: true },
  );
  return parseJson(text);
}

import { Parser } from "htmlparser2";
import { SECOND } from "../lib/time.js";
import { damaged, tooLarge } from "./content.js";

export type Attributes = Record<string, string | undefined>;

interface Visitor {
  /** An element for which this gives `"skip"` is passed over with all that it holds. */
  open(name: string, attributes: Attributes): "skip" | undefined;
  text?(text: string): void;
  close?(name: string): void;
}

/** The parser's work on each tag grows with the depth. */
const DEEPEST = 2000;
const LONGEST_SCAN = 5 * SECOND;
const CHUNK = 2 ** 16;

const local = (name: string): string => name.slice(name.indexOf(":") + 1);

/** Goes through HTML or XML without building a tree. Names lose their prefixes, which each writer chooses for itself. */
export function scan(markup: string, dialect: "html" | "xml", visitor: Visitor): void {
  let depth = 0;
  let skippedAt: number | undefined;
  const parser = new Parser(
    {
      onopentag(name, attributes) {
        if (++depth > DEEPEST) throw damaged();
        if (skippedAt !== undefined) return;
        const plain = Object.fromEntries(Object.entries(attributes).map(([key, value]) => [local(key), value]));
        if (visitor.open(local(name), plain) === "skip") skippedAt = depth;
      },
      ontext(text) {
        if (skippedAt === undefined) visitor.text?.(text);
      },
      onclosetag(name) {
        if (skippedAt === undefined) visitor.close?.(local(name));
        if (skippedAt === depth--) skippedAt = undefined;
      },
    },
    { xmlMode: dialect === "xml", recognizeSelfClosing: true },
  );
  const deadline = Date.now() + LONGEST_SCAN;
  for (let at = 0; at < markup.length; at += CHUNK) {
    if (Date.now() > deadline) throw tooLarge();
    parser.write(markup.slice(at, at + CHUNK));
  }
  parser.end();
}

export function attributesOf(xml: string, element: string): Attributes[] {
  const found: Attributes[] = [];
  scan(xml, "xml", { open: (name, attributes) => void (name === element && found.push(attributes)) });
  return found;
}

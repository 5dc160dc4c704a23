/** PostgreSQL refuses NUL and half a surrogate pair, so either would make a message impossible to store. */
export function storable(text: string): string {
  return text.replaceAll("\0", "").toWellFormed();
}

/** `JSON.parse`, with every string made storable. */
export function parseJson(text: string): unknown {
  return JSON.parse(text, (_key, value: unknown) => (typeof value === "string" ? storable(value) : value));
}

/** JSON with keys in a fixed order, so that equal values give equal text. */
export function canonicalJson(value: unknown): string {
  return JSON.stringify(value, (_key, inner: unknown) =>
    inner && typeof inner === "object" && !Array.isArray(inner)
      ? Object.fromEntries(Object.entries(inner).sort(([a], [b]) => (a < b ? -1 : 1)))
      : inner,
  );
}

/** Control codes other than line breaks and tabs, and the direction marks that make text read as something else. */
const CONTROLS = /(?![\n\t])[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu;

/** JSON leaves some control codes bare, and a terminal would obey them. The result parses to the same value. */
export function escapeControls(json: string): string {
  return json.replace(CONTROLS, (code) => `\\u${code.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

export function printable(text: string): string {
  return text.replace(/\r\n?/g, "\n").replace(CONTROLS, "");
}

export function oneLine(text: string): string {
  return printable(text).replace(/\s+/g, " ").trim();
}

/** The form in which two spellings that differ only in letter case or spacing are equal. */
export function fold(text: string): string {
  return oneLine(text).normalize("NFKC").toUpperCase().toLowerCase();
}

/** At most `length` UTF-16 units, never ending in half a character. */
export function cut(text: string, length: number): string {
  return text.length <= length ? text : text.slice(0, length).replace(/[\ud800-\udbff]$/, "");
}

export function shorten(text: string, length: number): string {
  return text.length <= length ? text : `${cut(text, length - 1)}…`;
}

export function plural(count: number, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

/** `W1`, `w1` and `#W1` name the same order. */
export function orderKey(orderId: string): string {
  return fold(orderId).replace(/^#\s*/, "");
}

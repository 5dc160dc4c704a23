import pg from "pg";

const MOST_STATEMENTS = 400;
const LONGEST_STATEMENT = 4000;

const names = new Map<string, string>();

function nameFor(text: string): string | undefined {
  if (!names.has(text) && names.size < MOST_STATEMENTS && text.length <= LONGEST_STATEMENT)
    names.set(text, `countersign_${names.size}`);
  return names.get(text);
}

/** Prepares each of Drizzle's statements once for each connection. Parsing and planning them anew costs the server more than running them. */
export class PreparingClient extends pg.Client {
  constructor(config?: pg.ClientConfig) {
    super(config);
    const query = this.query;
    this.query = function (this: pg.Client, first: unknown, ...rest: unknown[]) {
      const values = rest[0];
      const preparable =
        typeof first === "object" &&
        first &&
        "text" in first &&
        typeof first.text === "string" &&
        Array.isArray(values) &&
        values.length > 0;
      return Reflect.apply(query, this, [
        preparable ? { ...first, name: nameFor(String(first.text)) } : first,
        ...rest,
      ]);
    };
  }
}

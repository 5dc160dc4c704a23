import { z } from "zod";

/** Every object in a tool's arguments or result. */
export function objectsIn(json: string): Record<string, unknown>[] {
  const found: Record<string, unknown>[] = [];
  try {
    JSON.parse(json, (_key, value: unknown) => {
      const fields = z.record(z.string(), z.unknown()).safeParse(value).data;
      if (fields) found.push(fields);
      return value;
    });
  } catch {
    // A result that was cut is no longer JSON.
    const pairs = [...json.matchAll(/"(\w+)":"([^"\\]*)"/g)];
    found.push(...pairs.map(([, name = "", value]) => ({ [name]: value })));
  }
  return found;
}

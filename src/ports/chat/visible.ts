// What both platforms' readers use to turn a message's layout into plain text. Pure.
import { z } from "zod";

/** Part of a message. Vendors add kinds and fields without notice, so one odd field must not cost the rest. */
export type Part = Record<string, unknown>;

const partSchema = z.record(z.string(), z.unknown());
const scalarSchema = z.union([z.string(), z.number().transform(String)]).catch("");

export const partOf = (value: unknown): Part => partSchema.safeParse(value).data ?? {};
export const listOf = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);
export const partsOf = (value: unknown): Part[] => listOf(value).map(partOf);
export const stringOf = (value: unknown): string => scalarSchema.parse(value);

/** Every object within a value, itself included. */
export function partsWithin(value: unknown): Part[] {
  if (typeof value !== "object" || value === null) return [];
  return [...(Array.isArray(value) ? [] : [partOf(value)]), ...Object.values(value).flatMap(partsWithin)];
}

export const joined = (separator: string, ...texts: string[]): string =>
  texts.filter((text) => text.trim()).join(separator);
export const lines = (...texts: string[]): string => joined("\n", ...texts);

/** Something that is seen and is not prose, such as `[Button: Open]`. */
export const marked = (kind: string, ...details: string[]): string =>
  `[${joined(": ", kind, joined(", ", ...details))}]`;

export function linked(label: string, url: string): string {
  if (!label || !url || label === url) return label || url;
  return url.endsWith(`//${label}`) ? label : `${label} (${url})`;
}

/** A picture that stays where it is: the bot fetches only the platform's own files. */
export const unopened = (kind: string, description: string, url: string): string =>
  marked(`${kind}, not opened`, linked(description, url));

export function timeText(seconds: unknown): string {
  const date = new Date(Number(stringOf(seconds) || Number.NaN) * 1000);
  return Number.isNaN(date.getTime()) ? "" : date.toISOString().replace(/\.\d+Z$/, "Z");
}

/** Fields that steer the client, and are shown to nobody. */
const UNSEEN =
  /(^|_)(type|ids?|ts|style|colou?r|icon|width|height|size|align(ment)?|format|flags|spacing|confirm|metadata|version)$/;

/** Whatever text a part of an unknown kind holds, or else a word that it is there. `read` reads what is inside it. */
export function unknownKind(part: Part, read: (inner: unknown) => string): string {
  const texts = Object.entries(part).flatMap(([key, value]) => (UNSEEN.test(key) ? [] : read(value)));
  const kind = stringOf(part.type);
  return lines(...new Set(texts)) || (kind && marked("Something that cannot be read", `kind ${kind}`));
}

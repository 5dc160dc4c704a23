// Vectors are compared here and not in the database, so that PostgreSQL needs no extension. Pure.
import { best } from "./ranking.js";

export interface Vector {
  /** Each holds four dimensions. */
  values: Int32Array;
  norm: number;
}

/** Everything has a nearest neighbour, so below this cosine a section is taken to be about something else. */
const LEAST_SIMILARITY = 0.25;

/** Four bytes at a time, since reading them is most of what a search by meaning costs. */
function dot(a: Int32Array, b: Int32Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) {
    const x = a[i] ?? 0;
    const y = b[i] ?? 0;
    const high = Math.imul(x >> 24, y >> 24) + Math.imul((x << 8) >> 24, (y << 8) >> 24);
    const low = Math.imul((x << 16) >> 24, (y << 16) >> 24) + Math.imul((x << 24) >> 24, (y << 24) >> 24);
    sum = (sum + high + low) | 0;
  }
  return sum;
}

/** A byte for each dimension. Only the direction matters, so the scale is not kept. */
export function pack(embedding: readonly number[]): string {
  const largest = embedding.reduce((most, value) => Math.max(most, Math.abs(value)), 0) || 1;
  const values = new Int8Array(embedding.map((value) => Math.round((127 * value) / largest)));
  return Buffer.from(values.buffer).toString("base64");
}

export function unpack(packed: string): Vector {
  const bytes = Buffer.from(packed, "base64");
  const values = new Int32Array(Math.ceil(bytes.length / 4));
  new Uint8Array(values.buffer).set(bytes);
  return { values, norm: Math.sqrt(dot(values, values)) };
}

export function nearest(sought: Vector, among: ReadonlyMap<number, Vector>, most: number): number[] {
  const near: [number, number][] = [];
  for (const [id, { values, norm }] of among) {
    if (values.length !== sought.values.length) continue;
    const similarity = dot(sought.values, values) / (sought.norm * norm);
    if (similarity >= LEAST_SIMILARITY) near.push([id, similarity]);
  }
  return best(near, most);
}

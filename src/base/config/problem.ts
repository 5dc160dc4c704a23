import { distance } from "fastest-levenshtein";
import { UserError } from "../lib/errors.js";
import { plural } from "../lib/text.js";

export interface Problem {
  /** A file, or "environment". */
  source: string;
  line?: number;
  /** The cause and the remedy. */
  message: string;
}

export function configurationError(problems: readonly Problem[], subject = "The configuration"): UserError {
  const lines = problems.map(({ source, line, message }) => `  ${source}${line ? `:${line}` : ""}: ${message}`);
  return new UserError(`${subject} has ${plural(problems.length, "problem")}:\n${lines.join("\n")}`);
}

/** The candidate that `typed` most likely stands for. One that contains it, or lies within it, is preferred. */
export function nearest(typed: string, candidates: readonly string[]): string | undefined {
  const plain = (name: string): string => name.toLowerCase().replace(/[^a-z0-9]/g, "");
  const score = (candidate: string): number => {
    const [a, b] = [plain(typed), plain(candidate)];
    return distance(a, b) / Math.max(a.length, b.length) - (a.includes(b) || b.includes(a) ? 0.5 : 0);
  };
  return candidates.toSorted((a, b) => score(a) - score(b))[0];
}

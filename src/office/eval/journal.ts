// The trials that a long run has finished, kept on disk so that it can go on after an interruption.
import { createHash } from "node:crypto";
import { appendFileSync, existsSync, readFileSync, rmSync } from "node:fs";
import { type Trial, trialSchema } from "./trial.js";

export interface Journal {
  path: string;
  earlier: Trial[];
  add(trial: Trial): void;
  /** The run is over. What a wider run has left here stays. */
  close(finished: readonly Trial[]): void;
}

function trialIn(line: string): Trial[] {
  try {
    return [trialSchema.parse(JSON.parse(line))];
  } catch {
    // A run that was killed may have left half a line.
    return [];
  }
}

/** `conditions` is everything that could change a result, so that a run goes on only from its own like. */
export function openJournal(conditions: unknown): Journal {
  const path = `countersign-eval-${createHash("sha256").update(JSON.stringify(conditions)).digest("hex").slice(0, 10)}.jsonl`;
  const earlier = existsSync(path) ? readFileSync(path, "utf8").split("\n").flatMap(trialIn) : [];
  return {
    path,
    earlier,
    add: (trial) => appendFileSync(path, `\n${JSON.stringify(trial)}`),
    close(finished) {
      if (earlier.every((trial) => finished.includes(trial))) rmSync(path, { force: true });
    },
  };
}

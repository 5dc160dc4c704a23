// From trials to scores. Pure.
import { sum } from "#base/lib/money.js";
import type { Trial } from "./trial.js";

export interface Score {
  value: number;
  /** A 95% Wilson interval. It counts cases and not trials, because the trials of one case are not independent. */
  low: number;
  high: number;
  cases: number;
}

/** The chance that `k` trials, drawn from those of a case, all pass: C(passed, k) / C(trials, k). */
function allPass(passed: number, trials: number, k: number): number {
  let chance = 1;
  for (let drawn = 0; drawn < k; drawn++) chance *= Math.max(0, passed - drawn) / (trials - drawn);
  return chance;
}

const Z = 1.959964;

export const count = (trials: readonly Trial[], verdict: Trial["verdict"]): number =>
  trials.filter((trial) => trial.verdict === verdict).length;

export const casesIn = (trials: readonly Trial[]): string[] => [...new Set(trials.map((trial) => trial.case))];

/** The mean over the cases that have at least `k` trials with an answer, right or wrong. Gives `undefined` if none has. */
export function passHat(trials: readonly Trial[], k: number): Score | undefined {
  const chances = casesIn(trials).flatMap((name) => {
    const own = trials.filter((trial) => trial.case === name);
    const [passed, failed] = [count(own, "passed"), count(own, "failed")];
    return passed + failed >= k ? [allPass(passed, passed + failed, k)] : [];
  });
  const cases = chances.length;
  if (cases === 0) return undefined;
  const value = sum(chances) / cases;
  const centre = value + Z ** 2 / (2 * cases);
  const spread = Z * Math.sqrt((value * (1 - value)) / cases + Z ** 2 / (4 * cases ** 2));
  const scale = 1 + Z ** 2 / cases;
  return { value, low: Math.max(0, (centre - spread) / scale), high: Math.min(1, (centre + spread) / scale), cases };
}

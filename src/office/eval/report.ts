// The results, for a person and as JSON. Pure.
import stringWidth from "string-width";
import { sum } from "#base/lib/money.js";
import { oneLine, plural, printable, shorten } from "#base/lib/text.js";
import { DOLLAR, inDollars } from "#flow/usage/prices.js";
import { casesIn, count, passHat, type Score } from "./scores.js";
import type { Trial } from "./trial.js";

export interface Results {
  /** What was run, and what that does and does not show. */
  title: string;
  models: readonly string[];
  /** Of each case. */
  k: number;
  trials: readonly Trial[];
  /** No model took part, so there is nothing to score. */
  reference: boolean;
}

const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;
const describeScore = (score: Score | undefined): string =>
  score ? `${percent(score.value)} (${percent(score.low)} to ${percent(score.high)})` : "-";
const run = (trials: readonly Trial[]): Trial[] => trials.filter(({ verdict }) => verdict !== "skipped");
const mean = (trials: readonly Trial[], of: (trial: Trial) => number): number =>
  sum(trials.map(of)) / Math.max(1, trials.length);

function describeCost(trials: readonly Trial[], parts = 1): string {
  return trials.some(({ cost }) => cost === null)
    ? "unknown"
    : inDollars(Math.round((sum(trials.map(({ cost }) => cost ?? 0)) * DOLLAR) / parts));
}

function table(rows: readonly string[][]): string {
  const widths = (rows[0] ?? []).map((_, column) => Math.max(...rows.map((row) => stringWidth(row[column] ?? ""))));
  return rows
    .map((row) =>
      row
        .map((cell, column) => cell + " ".repeat((widths[column] ?? 0) - stringWidth(cell)))
        .join("  ")
        .trimEnd(),
    )
    .join("\n");
}

function describeFailure({ case: name, model, trial, why, transcript }: Trial, { models, k }: Results): string {
  const which = [name, models.length > 1 && model, k > 1 && `trial ${trial}`].filter(Boolean).join(", ");
  const lines = transcript.map(
    ({ from, text }) =>
      `  ${`${from}:`.padEnd(11)}${shorten(text, from === "result" ? 300 : 2000).replaceAll("\n", `\n${" ".repeat(13)}`)}`,
  );
  return [`FAILED ${oneLine(which)}`, ...lines, `  First missed: ${oneLine(why ?? "")}`].join("\n");
}

/** The means of one case's trials. */
function cellsOf(all: readonly Trial[]): string[] {
  const trials = run(all);
  const errors = count(trials, "error");
  if (trials.length === 0) return ["not run", "", "", ""];
  return [
    `${count(trials, "passed")}/${trials.length - errors}${errors > 0 ? ` + ${plural(errors, "error")}` : ""}`,
    describeCost(trials, trials.length),
    `${mean(trials, ({ seconds }) => seconds).toFixed(1)} s`,
    mean(trials, ({ calls }) => calls).toFixed(1),
  ];
}

function scoreTables({ models, trials, k }: Results): string[] {
  const of = (model: string, name?: string): Trial[] =>
    trials.filter((trial) => trial.model === model && (name ?? trial.case) === trial.case);
  const row = (label: string, cell: (own: Trial[]) => string | number): string[] => [
    label,
    ...models.map((model) => String(cell(of(model)))),
  ];
  return [
    table([
      ["Case", ...models.flatMap((model) => [model, "Cost", "Time", "Calls"])],
      ...casesIn(trials).map((name) => [
        shorten(oneLine(name), 60),
        ...models.flatMap((model) => cellsOf(of(model, name))),
      ]),
    ]),
    table([
      ["", ...models],
      ...[...new Set([1, k])].map((n) => row(`pass^${n} (95% interval)`, (own) => describeScore(passHat(own, n)))),
      row("Wrong answers", (own) => count(own, "failed")),
      row("Provider errors, not scored", (own) => count(own, "error")),
      row("Cost in all", (own) => describeCost(own)),
    ]),
  ];
}

export function asText(results: Results): string {
  const { title, trials, reference } = results;
  const reasons = (verdict: Trial["verdict"], label: string): string[] =>
    [...new Set(trials.filter((trial) => trial.verdict === verdict).map(({ why }) => why))].map(
      (why) =>
        `${label}: ${plural(trials.filter((trial) => trial.verdict === verdict && trial.why === why).length, "trial")}. ${why}`,
    );
  const sections = [
    ...trials.filter(({ verdict }) => verdict === "failed").map((trial) => describeFailure(trial, results)),
    title,
    ...(reference ? [] : scoreTables(results)),
    [
      ...reasons("error", "Provider error"),
      ...reasons("skipped", "Not run"),
      `${count(trials, "passed")} of ${trials.length} passed`,
    ].join("\n"),
  ];
  return printable(`${sections.join("\n\n")}\n`);
}

export function asJson({ title, models, k, trials, reference }: Results): object {
  const scores = models.map((model) => {
    const own = trials.filter((trial) => trial.model === model);
    const counts = Object.fromEntries(
      (["passed", "failed", "error", "skipped"] as const).map((verdict) => [verdict, count(own, verdict)]),
    );
    return {
      model,
      ...counts,
      ...(!reference && { pass_1: passHat(own, 1) ?? null, pass_k: passHat(own, k) ?? null }),
    };
  });
  return { title, k, passed: count(trials, "passed"), total: trials.length, models: scores, trials };
}

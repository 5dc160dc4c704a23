import { escapeControls, oneLine } from "#base/lib/text.js";
import { DOLLAR } from "#flow/usage/prices.js";
import { describeCost, describeHitRate, hitRateOf, type Line, usageSince } from "#flow/usage/report.js";
import { loadContext, print, withDatabase } from "./context.js";
import { parseTime } from "./times.js";

const HEADINGS = ["Calls", "Input", "Cached", "Cache write", "Output", "Reasoning", "Cache hits"];

function cellsOf(line: Line): string[] {
  const { name, calls, inputTokens, cachedTokens, cacheWriteTokens, outputTokens, reasoningTokens } = line;
  const counts = [calls, inputTokens, cachedTokens, cacheWriteTokens, outputTokens, reasoningTokens];
  return [
    oneLine(name),
    ...counts.map((count) => count.toLocaleString("en")),
    describeHitRate(line),
    describeCost(line),
  ];
}

function asJson(line: Line): object {
  const { cost, ...rest } = line;
  return {
    ...rest,
    cacheHitRate: hitRateOf(line) ?? null,
    costUsd: line.unpricedCalls === line.calls ? null : cost / DOLLAR,
  };
}

export async function printUsage(options: { since: string; json?: boolean }): Promise<void> {
  const since = parseTime("--since", options.since);
  const { total, ...groups } = await withDatabase(loadContext(), "read", (db) => usageSince(db, since));
  if (options.json) {
    const lines = Object.entries(groups).map(([by, each]) => [by, each.map(asJson)]);
    await print(
      `${escapeControls(JSON.stringify({ since, total: total ? asJson(total) : null, ...Object.fromEntries(lines) }, null, 2))}\n`,
    );
    return;
  }
  const start = `${since.toISOString().slice(0, 16).replace("T", " ")} UTC`;
  if (!total) return void (await print(`The model has not been used since ${start}.\n`));
  const tables = [
    ...Object.entries(groups).map(([by, lines]) => [[`By ${by}`, ...HEADINGS, "Cost"], ...lines.map(cellsOf)]),
    [cellsOf(total)],
  ];
  const widthOf = (column: number): number => Math.max(...tables.flat().map((row) => row[column]?.length ?? 0));
  const draw = (row: string[]): string =>
    row
      .map((cell, i) => (i === 0 ? cell.padEnd(widthOf(i)) : i > HEADINGS.length ? cell : cell.padStart(widthOf(i))))
      .join("  ");
  const hint = total.unpricedCalls > 0 ? "\nmodel.prices gives a price to the calls that are made from then on.\n" : "";
  await print(`Since ${start}\n\n${tables.map((rows) => `${rows.map(draw).join("\n")}\n`).join("\n")}${hint}`);
}

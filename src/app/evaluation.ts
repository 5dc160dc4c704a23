// `countersign eval`: every trial of every case on every model, side by side and under a cost cap.
import pLimit from "p-limit";
import { createOpenAiModel } from "#adapters/openai/openai.js";
import type { Settings } from "#base/config/settings.js";
import type { Logger } from "#base/lib/log.js";
import { sum } from "#base/lib/money.js";
import { SECOND } from "#base/lib/time.js";
import { DOLLAR } from "#flow/usage/prices.js";
import { usage } from "#flow/usage/tables.js";
import { CapReached, type Director, type Line, ProviderError, type Scenario, type Trial } from "#office/eval/trial.js";
import type { Scratch } from "./scratch.js";
import { onStage } from "./stage.js";
import { toolsOnStage } from "./stage-settings.js";

export interface Evaluation {
  settings: Settings;
  log: Logger;
  scratch: Scratch;
  scenarios: readonly Scenario[];
  models: readonly string[];
  judge?: string;
  k: number;
  concurrency: number;
  /** In US dollars. */
  cap: number;
  /** Those of an interrupted run, which are not made again. */
  earlier?: readonly Trial[];
  signal: AbortSignal;
  onTrial?(trial: Trial): void;
}

export async function runEvaluation(evaluation: Evaluation): Promise<Trial[]> {
  const { settings, log, scratch, scenarios, models, k, cap, earlier = [], onTrial } = evaluation;
  const withModel = (change: object): Settings => ({
    ...settings,
    config: { ...settings.config, model: { ...settings.config.model, ...change } },
  });
  const judge = createOpenAiModel(withModel(evaluation.judge ? { small: evaluation.judge } : {}), log);
  const fault = new AbortController();
  const signal = AbortSignal.any([evaluation.signal, fault.signal]);
  let spent = 0;

  async function attempt(scenario: Scenario, model: string, trial: number): Promise<Trial> {
    const result: Trial = {
      case: scenario.name,
      model,
      trial,
      verdict: "skipped",
      calls: 0,
      cost: 0,
      seconds: 0,
      transcript: [],
    };
    const director: Director = {
      stage: (setting, play) =>
        scratch.lend((database) => {
          const lines: Line[] = [];
          let [counted, since] = [0, 0];
          async function account(): Promise<void> {
            const fresh = (await database.db.select().from(usage).orderBy(usage.id)).slice(counted);
            const cost = sum(fresh.map((row) => row.cost ?? 0)) / DOLLAR;
            counted += fresh.length;
            spent += cost;
            result.calls += setting.script ? 0 : fresh.filter(({ purpose }) => purpose === "turn").length;
            result.cost = result.cost === null || fresh.some((row) => row.cost === null) ? null : result.cost + cost;
            result.seconds = (Date.now() - since) / SECOND;
          }
          function mayGoOn(): void {
            if (spent >= cap && !setting.script) throw new CapReached();
          }
          result.transcript = lines;
          const production = {
            settings: withModel({ name: model }),
            log,
            database,
            judge,
            lines,
            account,
            mayGoOn,
            allowance: cap - spent,
            signal,
          };
          return onStage(production, setting, (stage) => {
            since = Date.now();
            return play(stage);
          });
        }),
    };
    try {
      signal.throwIfAborted();
      if (spent >= cap && spent > 0) throw new CapReached();
      const why = await scenario.run(director);
      return { ...result, verdict: why ? "failed" : "passed", why };
    } catch (error) {
      if (error instanceof CapReached) return { ...result, why: `The run reached its cap of ${cap} USD (--max-cost).` };
      if (error instanceof ProviderError) return { ...result, verdict: "error", why: error.message };
      if (!signal.aborted) fault.abort(error);
      return { ...result, why: "The run was interrupted." };
    }
  }

  const offered = await toolsOnStage(settings, log);
  for (const scenario of scenarios) scenario.checkNames?.(offered);
  const limit = pLimit(evaluation.concurrency);
  const rounds = Array.from({ length: k }, (_, i) => i + 1);
  const trials = await Promise.all(
    scenarios.flatMap((scenario) =>
      models.flatMap((model) =>
        rounds.map(async (trial) => {
          const known = earlier.find(
            (each) => each.case === scenario.name && each.model === model && each.trial === trial,
          );
          const result = known ?? (await limit(() => attempt(scenario, model, trial)));
          onTrial?.(result);
          return result;
        }),
      ),
    ),
  );
  fault.signal.throwIfAborted();
  return trials;
}

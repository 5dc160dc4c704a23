import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from "prom-client";
import type { Db } from "#base/db/database.js";
import { SECOND, withTimeout } from "#base/lib/time.js";
import { STATES } from "#flow/approvals/states.js";
import type { Meters } from "#ports/metrics/meters.js";
import type { Probe } from "./health.js";
import { readStanding } from "./standing.js";

const BUCKETS = [0.05, 0.1, 0.25, 0.5, 1, 2, 4, 8, 15, 30, 60, 120];

/** Counters and times are this process's own. Every label's values come from code or configuration, never from a person. */
export class Metrics implements Meters {
  readonly #registry = new Registry();
  readonly turnSeconds = this.#histogram("turn_seconds", "From a worker taking a turn to its answer being stored");
  readonly firstTextSeconds = this.#histogram(
    "first_text_seconds",
    "From a worker taking a turn to the model's first words",
  );
  readonly modelErrors = this.#counter("model_errors_total", "Model calls that failed, retries included", ["cause"]);
  readonly toolErrors = this.#counter("tool_errors_total", "Tool calls that failed or timed out", ["tool"]);
  readonly tokens = this.#counter(
    "tokens_total",
    "Tokens used. Cached ones are part of input, and reasoning of output",
    ["model", "kind"],
  );
  readonly #backlog = this.#gauge("backlog", "Work that is waiting or under way", ["queue"]);
  readonly #backlogAge = this.#gauge("backlog_age_seconds", "How long the oldest of it has waited", ["queue"]);
  readonly #setAside = this.#gauge("set_aside", "Work that was given up, and waits for `countersign retry`", ["queue"]);
  readonly #approvals = this.#gauge("approvals", "Approvals in each state", ["state"]);
  readonly #databaseUp = this.#gauge("database_up", "Whether the database can be read and written to", []);

  /** Adds Node's own figures, such as memory and event-loop lag. */
  watchProcess(): void {
    collectDefaultMetrics({ register: this.#registry });
  }

  /** In Prometheus's text format. It does not reject. */
  async scrape(db: Db | undefined, probe: Probe | undefined): Promise<string> {
    const [standing, fault] = await Promise.all([
      db && withTimeout(3 * SECOND, () => readStanding(db)).catch(() => undefined),
      probe?.(),
    ]);
    this.#databaseUp.set(standing && !fault ? 1 : 0);
    for (const gauge of [this.#backlog, this.#backlogAge, this.#setAside, this.#approvals]) gauge.reset();
    if (standing) {
      for (const [queue, { count, oldestSeconds }] of Object.entries(standing.backlog)) {
        this.#backlog.set({ queue }, count);
        this.#backlogAge.set({ queue }, oldestSeconds);
      }
      for (const [queue, count] of Object.entries(standing.setAside)) this.#setAside.set({ queue }, count);
      for (const state of STATES) this.#approvals.set({ state }, standing.approvals[state] ?? 0);
    }
    return this.#registry.metrics();
  }

  #histogram(name: string, help: string): Histogram {
    return new Histogram({ name: `countersign_${name}`, help, buckets: BUCKETS, registers: [this.#registry] });
  }

  #counter(name: string, help: string, labelNames: string[]): Counter {
    return new Counter({ name: `countersign_${name}`, help, labelNames, registers: [this.#registry] });
  }

  #gauge(name: string, help: string, labelNames: string[]): Gauge {
    return new Gauge({ name: `countersign_${name}`, help, labelNames, registers: [this.#registry] });
  }
}

import {
  type CircuitBreakerPolicy,
  CircuitState,
  ConsecutiveBreaker,
  circuitBreaker,
  handleAll,
  isBrokenCircuitError,
} from "cockatiel";
import type { Logger } from "./log.js";
import { SECOND } from "./time.js";

const TRY_AGAIN_AFTER = 10 * SECOND;

/** Keeps a process from calling what keeps failing, so that people are told at once and it has room to recover. */
export class Breakers {
  readonly #log: Logger;
  readonly #policies = new Map<string, CircuitBreakerPolicy>();

  constructor(log: Logger) {
    this.#log = log;
  }

  /** Gives `undefined` without running `work` while the circuit is open. It opens after `threshold` failures in a row. */
  async guard<T>(
    name: string,
    threshold: number,
    work: () => Promise<T>,
    failed: (result: T) => boolean,
  ): Promise<{ value: T } | undefined> {
    let outcome: { value: T } | { error: unknown } | undefined;
    try {
      await this.#policy(name, threshold).execute(async () => {
        // What `work` throws, such as a lost lease, says nothing about what it called.
        outcome = await work().then(
          (value) => ({ value }),
          (error: unknown) => ({ error }),
        );
        if ("value" in outcome && failed(outcome.value)) throw new Error(`${name} failed`);
      });
    } catch (error) {
      if (isBrokenCircuitError(error)) return undefined;
    }
    if (outcome && "error" in outcome) throw outcome.error;
    return outcome;
  }

  isOpen(name: string): boolean {
    return this.#policies.get(name)?.state === CircuitState.Open;
  }

  #policy(name: string, threshold: number): CircuitBreakerPolicy {
    const known = this.#policies.get(name);
    if (known) return known;
    const policy = circuitBreaker(handleAll, {
      halfOpenAfter: TRY_AGAIN_AFTER,
      breaker: new ConsecutiveBreaker(threshold),
    });
    policy.onBreak(() => this.#log.error({ circuit: name }, "a circuit has opened"));
    policy.onReset(() => this.#log.info({ circuit: name }, "a circuit has closed"));
    this.#policies.set(name, policy);
    return policy;
  }
}

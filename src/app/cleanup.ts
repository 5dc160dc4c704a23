/** Undoes what has been started, last first. One step failing does not keep the rest from running. */
export class Cleanup {
  readonly #steps: (() => Promise<void>)[] = [];

  add(step: () => Promise<void>): void {
    this.#steps.push(step);
  }

  async run(): Promise<void> {
    const step = this.#steps.pop();
    if (step) await step().finally(() => this.run());
  }
}

type Tell = (scope: string, ms: number) => Promise<void>;

/** The waits that a platform has asked for with `Retry-After`. */
export class Pauses {
  readonly #until = new Map<string, number>();
  #tell: Tell | undefined;

  /** How much longer calls in any of these scopes must wait, in milliseconds. */
  left(...scopes: string[]): number {
    return Math.max(0, ...scopes.map((scope) => Math.ceil((this.#until.get(scope) ?? 0) - performance.now())));
  }

  /** It does not reject. */
  async hold(scope: string, ms: number): Promise<void> {
    if (this.note(scope, ms)) await this.#tell?.(scope, ms);
  }

  /** `tell` passes each longer wait on to the other processes, and must not reject. */
  onHold(tell: Tell): void {
    this.#tell = tell;
  }

  /** Keeps a wait without passing it on. Gives whether it is longer than what was known. */
  note(scope: string, ms: number): boolean {
    const now = performance.now();
    for (const [other, until] of this.#until) if (until < now) this.#until.delete(other);
    const longer = ms > this.left(scope);
    if (longer) this.#until.set(scope, now + ms);
    return longer;
  }
}

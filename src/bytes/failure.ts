/** Wraps the reason for a failure, so that a reason of `undefined` differs from no failure. */
export interface Failure {
  readonly reason: unknown;
}

/** Remembers the first failure. Later failures follow from the first, so they are ignored. */
export class FailureLatch {
  #first: Failure | undefined;

  get hasFailed(): boolean {
    return this.#first !== undefined;
  }

  /** The reason for the first failure, if there was one. */
  get reason(): unknown {
    return this.#first?.reason;
  }

  /** Records a failure. Returns true if it is the first, so that the caller cleans up only once. */
  fail(reason: unknown): boolean {
    if (this.#first) return false;
    this.#first = { reason };
    return true;
  }

  throwIfFailed(): void {
    if (this.#first) throw this.#first.reason;
  }
}

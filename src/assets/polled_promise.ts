import { FailureLatch } from "../bytes/failure.ts";

/** A promise whose result can be read synchronously. */
export class PolledPromise<T> {
  isSettled = false;
  #value: T | undefined;
  #failure = new FailureLatch();

  /** Calls `onSettled` when `promise` resolves or rejects. */
  constructor(promise: Promise<T>, onSettled: () => void) {
    promise.then((value) => this.#value = value, (error) => this.#failure.fail(error)).then(() => {
      this.isSettled = true;
      onSettled();
    });
  }

  /** The value, or `undefined` while the promise is pending. Throws if it has rejected. */
  poll(): T | undefined {
    this.#failure.throwIfFailed();
    return this.#value;
  }
}

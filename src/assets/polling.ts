/** Converting between promises and code that is polled. */
import { FailureLatch } from "../bytes/failure.ts";
import { PollIterator } from "../bytes/poll_iterator.ts";

/**
 * Polls until there is a value. `open` gets `wake`, which it calls to be polled again. `stop` is
 * called once, whether the value came, `poll` threw or `signal` aborted.
 */
export async function pollOnce<T>(
  open: (wake: () => void) => { poll(): T | undefined; stop?(reason: unknown): void },
  signal?: AbortSignal,
): Promise<T> {
  signal?.throwIfAborted();
  const iterator = new PollIterator<T>((wake) => {
    const source = open(wake);
    return { isDone: false, poll: () => source.poll(), stop: (reason) => source.stop?.(reason) };
  }, signal);
  const { value } = await iterator.next();
  iterator.return();
  return value!;
}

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

import { ASYNC_DISPOSE, DISPOSE } from "./dispose.ts";
import { ignore, onAbort } from "./settle.ts";
import type { Failure } from "./failure.ts";

/** What `poll` returns to yield `undefined` itself. */
export const UNDEFINED: unique symbol = /* @__PURE__ */ Symbol();

/** Makes values synchronously, when it can. */
export interface Producer<T> {
  /** The next value, or `undefined` if there is none for now or, with `isDone`, for good. */
  poll(): T | undefined;
  readonly isDone: boolean;
  /** Releases everything. Called once, however the iteration ends. */
  stop(reason: unknown): void;
}

/** A call of `next` that has not been answered. */
interface Waiter<T> {
  source: Pick<Producer<T>, "poll">;
  resolve(result: IteratorResult<T, undefined>): void;
  reject(reason: unknown): void;
}

/**
 * An async iterator over a {@link Producer}. Unlike an async generator, it costs one promise a value,
 * it stops the producer even if it was never started, and `return` settles a waiting `next` instead
 * of queueing behind it.
 */
export class PollIterator<T> implements AsyncIterableIterator<T> {
  #producer: Producer<T>;
  #waiters: Waiter<T>[] = [];
  #isOver = false;
  /** A failure that no call has reported yet. */
  #failure: Failure | undefined;
  #isPolling = false;
  #wasWoken = false;
  #unlisten = ignore;

  /** `open` gets the function that the producer calls when it is worth polling again. */
  constructor(open: (wake: () => void) => Producer<T>, signal?: AbortSignal) {
    this.#producer = open(() => this.#wake());
    if (signal?.aborted) this.#finish({ reason: signal.reason });
    else this.#unlisten = onAbort(signal, (reason) => this.#interrupt({ reason }));
  }

  next(): Promise<IteratorResult<T, undefined>> {
    return this.#request(this.#producer);
  }

  return(): Promise<IteratorResult<T, undefined>> {
    this.#interrupt(undefined);
    this.#failure = undefined;
    return Promise.resolve({ done: true, value: undefined });
  }

  throw(reason: unknown): Promise<never> {
    this.#finish({ reason });
    this.return();
    return Promise.reject(reason);
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  [DISPOSE](): void {
    this.return();
  }

  async [ASYNC_DISPOSE](): Promise<void> {
    await this.return();
  }

  /** Another view of this iteration, whose values come from `poll`. Calls on both share one queue. */
  withPoll(poll: () => T | undefined): AsyncIterableIterator<T> & AsyncDisposable {
    const source = { poll };
    const view = {
      next: () => this.#request(source),
      return: () => this.return(),
      throw: (reason: unknown) => this.throw(reason),
      [Symbol.asyncIterator]: () => view,
      [ASYNC_DISPOSE]: () => this[ASYNC_DISPOSE](),
    };
    return view;
  }

  #request(source: Waiter<T>["source"]): Promise<IteratorResult<T, undefined>> {
    const waiters = this.#waiters;
    if (waiters.length > 0 || this.#isPolling) {
      return new Promise((resolve, reject) => waiters.push({ source, resolve, reject }));
    }
    const result = this.#step(source);
    // The poll may have called `next` again. Those calls come after this one.
    if (!result) {
      return new Promise((resolve, reject) => this.#addFirst({ source, resolve, reject }));
    }
    const answer = this.#failure ? Promise.reject(this.#takeFailure()) : Promise.resolve(result);
    if (waiters.length > 0) this.#wake();
    return answer;
  }

  #addFirst(waiter: Waiter<T>): void {
    if (this.#waiters.length === 0) this.#waiters.push(waiter);
    else this.#waiters.unshift(waiter);
  }

  /** The next result, or `undefined` to wait. A poll runs the user's code, which may call back. */
  #step(source: Waiter<T>["source"]): IteratorResult<T, undefined> | undefined {
    while (!this.#isOver) {
      let value: T | undefined;
      this.#wasWoken = false;
      this.#isPolling = true;
      try {
        value = source.poll();
      } catch (reason) {
        this.#finish({ reason });
      }
      this.#isPolling = false;
      if (this.#isOver) break;
      if (value !== undefined) {
        return { done: false, value: value === UNDEFINED ? undefined! : value };
      }
      if (this.#producer.isDone) this.#finish(undefined);
      else if (!this.#wasWoken) return undefined;
    }
    return { done: true, value: undefined };
  }

  #wake(): void {
    this.#wasWoken = true;
    while (this.#waiters.length > 0 && !this.#isPolling) {
      const result = this.#step(this.#waiters[0]!.source);
      if (!result) return;
      const waiter = this.#waiters.shift();
      if (this.#failure) waiter?.reject(this.#takeFailure());
      else waiter?.resolve(result);
    }
  }

  #takeFailure(): unknown {
    const { reason } = this.#failure!;
    this.#failure = undefined;
    return reason;
  }

  #interrupt(failure: Failure | undefined): void {
    this.#finish(failure);
    this.#wake();
  }

  #finish(failure: Failure | undefined): void {
    if (this.#isOver) return;
    this.#isOver = true;
    this.#failure = failure;
    this.#unlisten();
    this.#producer.stop(failure?.reason);
  }
}

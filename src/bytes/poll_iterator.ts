import { ASYNC_DISPOSE, DISPOSE } from "./dispose.ts";
import { ignore, onAbort } from "./settle.ts";
import type { Failure } from "./failure.ts";

/**
 * `poll` returns this symbol to yield the value `undefined`. Returning `undefined` itself means
 * that there is no value.
 */
export const UNDEFINED: unique symbol = /* @__PURE__ */ Symbol();

/**
 * A synchronous source of values. If `poll` has no value yet, the producer must later call the
 * `wake` function that it was created with, to be polled again.
 */
export interface Producer<T> {
  /** Returns the next value, or `undefined` if there is none yet or `isDone` is true. */
  poll(): T | undefined;
  /** A faster `poll` that is tried first. It must not throw or run the user's code. */
  takeReady?(): T | undefined;
  readonly isDone: boolean;
  /** Releases everything. Called once, however the iteration ends. */
  stop(reason: unknown): void;
}

type Pollable<T> = Pick<Producer<T>, "poll">;
type Result<T> = IteratorResult<T, undefined>;

/** A call of `next` that has not been answered. */
interface Call<T> {
  source: Pollable<T> | undefined;
  resolve(result: Result<T>): void;
  reject(reason: unknown): void;
}

/**
 * An async iterator over a {@link Producer}. Unlike an async generator, it costs one promise per
 * value, it stops the producer even if it was never started, and `return` settles a waiting `next`
 * instead of queueing behind it.
 */
export class PollIterator<T> implements AsyncIterableIterator<T> {
  protected readonly producer: Producer<T>;
  /** The `next` call being answered. The object is reused: `source` is `undefined` when idle. */
  #current: Call<T> = { source: undefined, resolve: ignore, reject: ignore };
  /** The calls that wait behind `#current`. */
  #queue: Call<T>[] = [];
  #isOver = false;
  /** A failure that no call has reported yet. */
  #failure: Failure | undefined;
  #isPolling = false;
  /** Whether `wake` was called during the current poll, so that another poll is needed. */
  #wasWoken = false;
  #unlisten = ignore;

  /** `open` creates the producer, which must call `wake` when it is worth polling again. */
  constructor(open: (wake: () => void) => Producer<T>, signal?: AbortSignal) {
    this.producer = open(this.#wake);
    if (signal?.aborted) this.#finish({ reason: signal.reason });
    else this.#unlisten = onAbort(signal, (reason) => this.#interrupt({ reason }));
  }

  next(): Promise<Result<T>> {
    const value = this.#current.source === undefined ? this.producer.takeReady?.() : undefined;
    if (value !== undefined) return Promise.resolve({ done: false, value });
    return this.#request(this.producer);
  }

  return(): Promise<Result<T>> {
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

  /**
   * Makes a second iterator, whose values come from `poll`. The two iterators share one queue of
   * `next` calls, and ending either ends both.
   */
  protected withPoll<U>(poll: () => U | undefined): AsyncIterableIterator<U> & AsyncDisposable {
    const source = { poll } as Pollable<unknown> as Pollable<T>;
    const view = {
      next: () => this.#request(source) as Promise<Result<unknown>> as Promise<Result<U>>,
      return: () => this.return() as Promise<IteratorReturnResult<undefined>>,
      throw: (reason: unknown) => this.throw(reason),
      [Symbol.asyncIterator]: () => view,
      [ASYNC_DISPOSE]: () => this[ASYNC_DISPOSE](),
    };
    return view;
  }

  #request(source: Pollable<T>): Promise<Result<T>> {
    if (this.#current.source !== undefined) {
      return new Promise((resolve, reject) => this.#queue.push({ source, resolve, reject }));
    }
    const result = this.#step(this.#current.source = source);
    if (!result) return new Promise(this.#keepResolvers);
    const answer = this.#failure ? Promise.reject(this.#takeFailure()) : Promise.resolve(result);
    if (this.#startNextCall()) this.#wake();
    return answer;
  }

  #keepResolvers = (resolve: Call<T>["resolve"], reject: Call<T>["reject"]): void => {
    this.#current.resolve = resolve;
    this.#current.reject = reject;
  };

  /** Makes the first queued call the current call. Returns false if none was queued. */
  #startNextCall(): boolean {
    if (this.#queue.length === 0) this.#current.source = undefined;
    else this.#current = this.#queue.shift()!;
    return this.#current.source !== undefined;
  }

  /** Returns the next result, or `undefined` to wait. A poll may re-enter this iterator. */
  #step(source: Pollable<T>): Result<T> | undefined {
    while (!this.#isOver) {
      let value: T | undefined;
      this.#wasWoken = false;
      this.#isPolling = true;
      try {
        value = source.poll();
        // Finish while `#isPolling` is still set, because `producer.stop` may re-enter too.
        if (value === undefined && this.producer.isDone) this.#finish(undefined);
      } catch (reason) {
        this.#finish({ reason });
      }
      this.#isPolling = false;
      if (this.#isOver) break;
      if (value === UNDEFINED) return { done: false, value: undefined! };
      if (value !== undefined) return { done: false, value };
      if (!this.#wasWoken) return undefined;
    }
    return { done: true, value: undefined };
  }

  #wake = (): void => {
    this.#wasWoken = true;
    while (this.#current.source !== undefined && !this.#isPolling) {
      const result = this.#step(this.#current.source);
      if (!result) return;
      if (this.#failure) this.#current.reject(this.#takeFailure());
      else this.#current.resolve(result);
      this.#startNextCall();
    }
  };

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
    this.producer.stop(failure?.reason);
  }
}

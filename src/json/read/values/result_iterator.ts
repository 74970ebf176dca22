import { checkRange } from "../../../bytes/arguments.ts";
import { ASYNC_DISPOSE } from "../../../bytes/dispose.ts";
import { abortError, ignore, interruptible, onAbort } from "../../../bytes/settle.ts";
import type { InputDriver } from "../input/input_driver.ts";
import { type Delivery, Later } from "./delivery.ts";
import { DROPPED, type Results } from "./results.ts";
import type { Walker } from "./walker.ts";

/** Results that are pulled one at a time. Leaving the loop, or disposing of it, cancels the source. */
export interface JsonIterator<T> extends AsyncIterableIterator<T>, AsyncDisposable {}

/** A {@link JsonIterator} whose results can also be taken many at a time. */
export interface JsonItems<T> extends JsonIterator<T> {
  /**
   * Yields the results that are at hand, up to `maxLength` at a time, and never waits to fill a
   * batch. For small items that is several times as fast.
   */
  batches(maxLength?: number): JsonIterator<T[]>;
}

/** What a caller does with an item takes time too, so this many count as a stretch of work. */
const ITEMS_A_STRETCH = 64;
const STRETCH_WORK = 16384;
const ONE = 0;

/**
 * Delivers what a walker finds. It is no async generator, because that would cost several promises
 * an item, could not be stopped while it waits, and would not clean up if it was never started.
 */
export class ResultIterator<T> implements JsonItems<T> {
  #driver: InputDriver;
  #walker: Walker;
  #results: Results;
  #delivery: Delivery;
  #signal: AbortSignal | null | undefined;
  #isDirect: boolean;
  #isOver = false;
  /** The failure, which waits behind the items that came before it. */
  #failure: { reason: unknown } | undefined;
  /** Ends the wait for a schema. */
  #interrupt: (reason: unknown) => void = ignore;
  /** The calls of `next` that have not settled, and the last of them. */
  #waiting = 0;
  #last: Promise<unknown> | undefined;
  /** The items that are left of this stretch. */
  #left = ITEMS_A_STRETCH;

  constructor(
    driver: InputDriver,
    walker: Walker,
    delivery: Delivery,
    signal?: AbortSignal | null,
  ) {
    this.#driver = driver;
    this.#walker = walker;
    this.#results = walker.results;
    this.#delivery = delivery;
    this.#signal = signal;
    this.#isDirect = delivery.isDirect;
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  next(): Promise<IteratorResult<T, undefined>> {
    const results = this.#results;
    const isAtHand = this.#waiting === 0 && this.#isDirect && results.isReady;
    if (isAtHand && !this.#driver.hasFailed && (--this.#left > 0 || this.#mayGoOn())) {
      return Promise.resolve({ done: false, value: results.take() as T });
    }
    return this.#queue(ONE) as Promise<IteratorResult<T, undefined>>;
  }

  return(): Promise<IteratorReturnResult<undefined>> {
    const reason = abortError("The loop over the JSON was left");
    this.#isOver = true;
    this.#results.clear();
    this.#driver.fail(reason);
    this.#interrupt(reason);
    return Promise.resolve({ done: true, value: undefined });
  }

  async [ASYNC_DISPOSE](): Promise<void> {
    await this.return();
  }

  batches(maxLength: number = Infinity): JsonIterator<T[]> {
    if (maxLength !== Infinity) checkRange("maxLength", maxLength, 1, Infinity);
    const batches: JsonIterator<T[]> = {
      next: () => this.#queue(maxLength) as Promise<IteratorResult<T[], undefined>>,
      return: () => this.return(),
      [Symbol.asyncIterator]: () => batches,
      [ASYNC_DISPOSE]: () => this[ASYNC_DISPOSE](),
    };
    return batches;
  }

  /** Ends a stretch of items. False if it is time to give way to the event loop. */
  #mayGoOn(): boolean {
    if (!this.#driver.spend(STRETCH_WORK)) return false;
    this.#left = ITEMS_A_STRETCH;
    return true;
  }

  #queue(size: number): Promise<IteratorResult<unknown, undefined>> {
    return this.#last = this.#produce(this.#waiting++ > 0 ? this.#last : undefined, size);
  }

  /** Gives `ONE` item, or a batch of up to `size`. */
  async #produce(
    before: Promise<unknown> | undefined,
    size: number,
  ): Promise<IteratorResult<unknown, undefined>> {
    const driver = this.#driver;
    const walker = this.#walker;
    const batch: unknown[] | undefined = size === ONE ? undefined : [];
    try {
      if (before) await before.catch(ignore);
      const delivery = this.#delivery;
      while (!this.#isOver) {
        this.#signal?.throwIfAborted();
        const isLast = this.#failure !== undefined || walker.isDone;
        if (delivery.isReady(isLast)) {
          if (--this.#left <= 0 && !this.#mayGoOn()) {
            this.#left = ITEMS_A_STRETCH;
            await driver.turn;
            continue;
          }
          if (batch && this.#isDirect) return { done: false, value: this.#results.takeMany(size) };
          let item = delivery.take();
          if (item instanceof Later) [item] = await this.#await(item.item);
          if (item === DROPPED) continue;
          if (!batch) return { done: false, value: item };
          if (batch.push(item) < size) continue;
        }
        if (batch?.length) return { done: false, value: batch };
        if (this.#failure) throw this.#failure.reason;
        if (walker.isDone) break;
        try {
          const pending = walker.proceed();
          if (pending) await (delivery.waitFor?.(pending) ?? pending);
        } catch (error) {
          driver.fail(error);
          this.#failure = { reason: error };
          this.#results.salvage();
        }
      }
    } catch (error) {
      driver.fail(error);
      if (!this.#isOver) {
        this.#results.clear();
        this.#failure = { reason: error };
        // The items before a misfit come first.
        if (batch?.length && !this.#signal?.aborted) {
          this.#delivery = SPENT;
          return { done: false, value: batch };
        }
        this.#isOver = true;
        throw error;
      }
    } finally {
      if (--this.#waiting === 0) this.#last = undefined;
    }
    this.#isOver = true;
    return { done: true, value: undefined };
  }

  /** A fault in the input does not end this wait: the values from before it are still delivered. */
  #await<Result>(verdict: PromiseLike<Result>): Promise<Result> {
    return interruptible(verdict, (interrupt) => {
      this.#interrupt = interrupt;
      return onAbort(this.#signal, interrupt);
    });
  }
}

const SPENT: Delivery = { isDirect: false, isReady: () => false, take: () => DROPPED };

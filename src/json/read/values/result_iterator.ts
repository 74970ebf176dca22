import { checkRange } from "../../../bytes/arguments.ts";
import { FailureLatch } from "../../../bytes/failure.ts";
import { PollIterator, type Producer, UNDEFINED } from "../../../bytes/poll_iterator.ts";
import { abortError } from "../../../bytes/settle.ts";
import type { InputDriver } from "../input/input_driver.ts";
import type { ReadContext } from "../read_context.ts";
import { ReadLoop } from "../read_loop.ts";
import { type DeliveryOptions, ResultDelivery } from "./delivery.ts";
import type { ResultBuilder } from "./result_builder.ts";
import { NO_VALUE, type ResultQueue } from "./result_queue.ts";

/** Results that are pulled one at a time. Leaving the loop or disposing cancels the source. */
export interface JsonIterator<T> extends AsyncIterableIterator<T>, AsyncDisposable {}

/** A {@link JsonIterator} whose results can also be taken many at a time. */
export interface JsonItems<T> extends JsonIterator<T> {
  /**
   * Yields arrays of the results that are ready, up to `maxLength` at a time. It never waits for
   * more input to fill a batch. For small items this is several times as fast as one at a time.
   */
  batches(maxLength?: number): JsonIterator<T[]>;
}

// Reading yields to the event loop according to the work done, which is measured in bytes. The
// caller's loop body takes time too, so each group of 64 items counts as 16 KiB of work.
const GROUP_LENGTH = 64;
const GROUP_WORK = 16384;

/** Passed to `produce` to get a single item in place of an array. */
const NO_BATCH = 0;

/** Lets `parsePartial` yield a result before that result is complete. */
export interface UnfinishedView {
  /**
   * Returns the value so far, or `undefined` if there is nothing new to show. `isLast` is true once
   * reading is over.
   */
  take(isLast: boolean): unknown;
  /** Called before each wait for input. Calls `wake` if a value should be shown meanwhile. */
  onWait(wake: () => void): void;
}

/** The options of {@link iterateResults}. */
interface IterationOptions extends DeliveryOptions {
  unfinished?: UnfinishedView;
  signal: AbortSignal | null | undefined;
}

/** Returns an iterator that runs `builder` as far as needed, and yields its results. */
export function iterateResults<T>(
  context: ReadContext,
  builder: ResultBuilder,
  options: IterationOptions,
): JsonItems<T> {
  const open = (wake: () => void): Producer<T> => new ItemProducer(context, builder, options, wake);
  return new ItemIterator(open, options.signal ?? undefined);
}

/** Adds `batches` to the iterator. */
class ItemIterator<T> extends PollIterator<T> implements JsonItems<T> {
  batches(maxLength: number = Infinity): JsonIterator<T[]> {
    if (maxLength !== Infinity) checkRange("maxLength", maxLength, 1, Infinity);
    return this.withPoll(() => (this.producer as ItemProducer<T>).produce(maxLength) as T[]);
  }
}

/**
 * Hands out the items that are ready, and runs the builder's next step only when there are none. A
 * step may build many items, but a converter runs only after all earlier items have been taken.
 */
class ItemProducer<T> implements Producer<T> {
  isDone = false;
  #driver: InputDriver;
  #loop: ReadLoop;
  #results: ResultQueue;
  #delivery: ResultDelivery;
  #unfinished: UnfinishedView | undefined;
  /** Whether queued results can be yielded as they are, without going through `#delivery`. */
  #isDirect: boolean;
  #signal: AbortSignal | null | undefined;
  #wake: () => void;
  #leftInGroup = GROUP_LENGTH;
  /** The batch so far. It is kept between polls while an asynchronous schema is running. */
  #batch: unknown[] = [];
  /** An error from a schema or from `onError`. It is thrown after `#batch` has been yielded. */
  #failure = new FailureLatch();

  constructor(
    { driver, plan }: ReadContext,
    builder: ResultBuilder,
    options: IterationOptions,
    wake: () => void,
  ) {
    this.#driver = driver;
    this.#loop = new ReadLoop(driver, builder);
    this.#results = builder.results;
    this.#delivery = new ResultDelivery(driver, builder.results, options, wake);
    this.#unfinished = options.unfinished;
    // Converters, `replace` and `parsePartial` can queue `NO_VALUE`, which must not be yielded.
    const mayLeaveOut = options.unfinished || plan.replacers.length + plan.converters.length > 0;
    this.#isDirect = !mayLeaveOut && !builder.results.hasInfo;
    this.#signal = options.signal;
    this.#wake = wake;
  }

  /**
   * The fast path: returns the next queued item, or `undefined` to fall back to `poll`. It always
   * falls back for every 64th item, so that `produce` can yield to the event loop.
   */
  takeReady(): T | undefined {
    const isReady = this.#isDirect && this.#results.isReady && !this.#driver.hasFailed;
    return isReady && --this.#leftInGroup > 0 ? this.#results.take() as T : undefined;
  }

  poll(): T | undefined {
    // A fast path for `parsePartial`: with tiny chunks, this loop is much faster than `produce`.
    const unfinished = this.#unfinished;
    while (unfinished && this.#isMidValue) {
      const value = unfinished.take(false);
      if (value !== undefined || !this.#runStep()) return value as T | undefined;
    }
    return this.produce(NO_BATCH) as T | undefined;
  }

  /**
   * Returns a batch of up to `length` items, or a single item if `length` is `NO_BATCH`. Returns
   * `undefined` if the caller must wait, or if the iteration has ended.
   */
  produce(length: number): unknown {
    const loop = this.#loop;
    while (!this.isDone && !this.#delivery.isWaiting) {
      this.#signal?.throwIfAborted();
      if (!this.#failure.hasFailed && this.#delivery.isReady) {
        if (--this.#leftInGroup <= 0) {
          this.#leftInGroup = GROUP_LENGTH;
          if (!this.#driver.spend(GROUP_WORK)) return void this.#driver.turn!.then(this.#wake);
        }
        if (length !== NO_BATCH && this.#isDirect) return this.#results.takeMany(length);
        const item = this.#take();
        if (item === NO_VALUE) continue;
        if (length === NO_BATCH) return item === undefined ? UNDEFINED : item;
        if (this.#batch.push(item) < length) continue;
      }
      if (this.#batch.length > 0) return this.#batch.splice(0);
      this.#failure.throwIfFailed();
      const soFar = this.#unfinished?.take(loop.isOver);
      if (soFar !== undefined) return soFar;
      loop.failure.throwIfFailed();
      if (loop.isOver) this.isDone = true;
      else if (!this.#runStep()) return;
    }
  }

  stop(reason: unknown): void {
    if (this.isDone) return;
    this.isDone = true;
    this.#results.clear();
    this.#driver.fail(reason ?? abortError("The loop over the JSON was left"));
  }

  /** Whether reading is in progress, and no finished result is waiting to be delivered. */
  get #isMidValue(): boolean {
    const delivery = this.#delivery;
    return !delivery.isReady && !delivery.isWaiting && !this.#driver.hasFailed &&
      !this.#loop.isOver;
  }

  /** Runs one step. If the step must wait, returns false, and calls `#wake` when the wait ends. */
  #runStep(): boolean {
    const loop = this.#loop;
    if (!loop.step()) {
      this.#unfinished?.onWait(this.#wake);
      loop.whenReady(this.#wake);
      return false;
    }
    if (loop.isOver && loop.failure.hasFailed) this.#results.dropUnfinished();
    return true;
  }

  /**
   * Takes the next result from `#delivery`. If that throws, cancels the source at once, and saves
   * the error for `produce` to throw later.
   */
  #take(): unknown {
    try {
      return this.#delivery.take();
    } catch (error) {
      this.#failure.fail(error);
      this.#driver.fail(error);
      return NO_VALUE;
    }
  }
}

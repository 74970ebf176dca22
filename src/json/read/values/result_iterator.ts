import { checkRange } from "../../../bytes/arguments.ts";
import { FailureLatch } from "../../../bytes/failure.ts";
import { PollIterator, type Producer, UNDEFINED } from "../../../bytes/poll_iterator.ts";
import { abortError, interruptible, onAbort } from "../../../bytes/settle.ts";
import type { InputDriver } from "../input/input_driver.ts";
import { ReadLoop } from "../read_loop.ts";
import { AwaitedItem, type ResultDelivery } from "./delivery.ts";
import type { ResultBuilder } from "./result_builder.ts";
import { NO_VALUE, type ResultQueue } from "./result_queue.ts";

/** Results that are pulled one at a time. Leaving the loop or disposing cancels the source. */
export interface JsonIterator<T> extends AsyncIterableIterator<T>, AsyncDisposable {}

/** A {@link JsonIterator} whose results can also be taken many at a time. */
export interface JsonItems<T> extends JsonIterator<T> {
  /**
   * Yields arrays of the results that are ready, up to `maxLength` at a time, and never waits to
   * fill a batch. For small items that is several times as fast.
   */
  batches(maxLength?: number): JsonIterator<T[]>;
}

/** The caller's loop takes time too, so each group of this many items counts as `GROUP_WORK`. */
const GROUP_LENGTH = 64;
const GROUP_WORK = 16384;

/** The batch length that asks for a single item. */
const NO_BATCH = 0;

/** Shows a result that has not ended, for `parsePartial`. */
export interface UnfinishedView {
  /** The value so far, or `undefined` if none is due. `isLast` says that it will grow no more. */
  take(isLast: boolean): unknown;
  /** Called before each wait. It may call `wake` if a value becomes due with no more input. */
  onWait(wake: () => void): void;
}

/** The parts that one iteration runs. */
interface Reading {
  driver: InputDriver;
  builder: ResultBuilder;
  delivery: ResultDelivery;
  unfinished?: UnfinishedView;
  signal: AbortSignal | null | undefined;
}

/** Iterates over the results of `builder`, in the form that `delivery` gives them. */
export function iterateResults<T>(reading: Reading): JsonItems<T> {
  return new ItemIterator<T>((wake) => new ItemProducer(reading, wake));
}

/** Adds `batches` to the iterator. */
class ItemIterator<T> extends PollIterator<T> implements JsonItems<T> {
  batches(maxLength: number = Infinity): JsonIterator<T[]> {
    if (maxLength !== Infinity) checkRange("maxLength", maxLength, 1, Infinity);
    return this.withPoll(() => (this.producer as ItemProducer<T>).produce(maxLength) as T[]);
  }
}

/**
 * Runs another step only when no item is ready. One step may build many items, but no converter
 * runs ahead of the caller.
 */
class ItemProducer<T> implements Producer<T> {
  isDone = false;
  #driver: InputDriver;
  #loop: ReadLoop;
  #results: ResultQueue;
  #delivery: ResultDelivery;
  #unfinished: UnfinishedView | undefined;
  #isDirect: boolean;
  #signal: AbortSignal | null | undefined;
  #wake: () => void;
  #leftInGroup = GROUP_LENGTH;
  /** The batch so far. It is kept between polls while an item has to be awaited. */
  #batch: unknown[] = [];
  /** Set while an item waits for its schema. Calling it ends that wait with a failure. */
  #interruptWait: ((reason: unknown) => void) | undefined;
  /** The item that the wait gave, until it is delivered. */
  #awaited: [unknown] | undefined;
  /**
   * An error from a schema or `onError`. It is thrown after the batch so far, and before any later
   * error in the input.
   */
  #failure = new FailureLatch();

  constructor({ driver, builder, delivery, unfinished, signal }: Reading, wake: () => void) {
    this.#driver = driver;
    this.#loop = new ReadLoop(driver, builder);
    this.#results = builder.results;
    this.#delivery = delivery;
    this.#unfinished = unfinished;
    this.#isDirect = delivery.isDirect;
    this.#signal = signal;
    this.#wake = wake;
  }

  /** A plain result from the queue. The last of a group is left to `produce`, which can yield. */
  takeReady(): T | undefined {
    const isReady = this.#isDirect && this.#results.isReady && !this.#driver.hasFailed;
    return isReady && --this.#leftInGroup > 0 ? this.#results.take() as T : undefined;
  }

  poll(): T | undefined {
    // A fast path for `parsePartial`: with tiny chunks, `produce` would cost as much as the reading.
    const unfinished = this.#unfinished;
    while (unfinished && this.#isMidValue) {
      const value = unfinished.take(false);
      if (value !== undefined || !this.#runStep()) return value as T | undefined;
    }
    return this.produce(NO_BATCH) as T | undefined;
  }

  /** The next item, or a batch of up to `length`. Returns `undefined` to wait, or at the end. */
  produce(length: number): unknown {
    const loop = this.#loop;
    while (!this.isDone) {
      this.#signal?.throwIfAborted();
      if (this.#interruptWait) return;
      if (this.#awaited || (!this.#failure.hasFailed && this.#delivery.isReady)) {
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
    this.#driver.fail(reason ??= abortError("The loop over the JSON was left"));
    this.#interruptWait?.(reason);
  }

  /** Whether reading is in progress, and no finished result waits to be delivered. */
  get #isMidValue(): boolean {
    return !this.#results.isReady && !this.#driver.hasFailed && !this.#loop.isOver &&
      !this.#interruptWait && !this.#awaited;
  }

  /** Runs a step. If that must wait, returns false, and wakes the iterator when it can go on. */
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

  /** The next item, or `NO_VALUE` if it is left out, has failed or must be awaited. */
  #take(): unknown {
    const awaited = this.#awaited;
    this.#awaited = undefined;
    if (awaited) return awaited[0];
    try {
      const item = this.#delivery.take();
      if (!(item instanceof AwaitedItem)) return item;
      this.#await(item);
    } catch (error) {
      this.#fail(error);
    }
    return NO_VALUE;
  }

  /** Bad input after the item does not end this wait, since the item is delivered first. */
  #await({ promise }: AwaitedItem): void {
    interruptible(promise, (interrupt) => onAbort(this.#signal, this.#interruptWait = interrupt))
      .then((item) => this.#awaited = item, (error) => this.#fail(error))
      .then(() => {
        this.#interruptWait = undefined;
        this.#wake();
      });
  }

  #fail(error: unknown): void {
    this.#failure.fail(error);
    this.#driver.fail(error);
  }
}

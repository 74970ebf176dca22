import { ASYNC_DISPOSE } from "../../../bytes/dispose.ts";
import { ignore } from "../../../bytes/settle.ts";
import type { InputDriver } from "../input/input_driver.ts";
import type { JsonIterator } from "../values/result_iterator.ts";
import type { Walker } from "../values/walker.ts";
import type { PartialDelivery } from "./partial_delivery.ts";

type Step<T> = IteratorResult<T, undefined>;

/**
 * A fast path in front of `plain`, for the usual step: a small chunk arrives, and the value grows.
 * There, an async function's promises cost more than the reading. It leaves the end of a root, a
 * failure, a converter and a snapshot that is put off to `plain`. The walker must give no bytes back.
 */
export class PartialIterator<T> implements JsonIterator<T> {
  #driver: InputDriver;
  #walker: Walker;
  #delivery: PartialDelivery;
  #plain: JsonIterator<T>;
  /** The calls of `next` that have not been answered, and the last of them. */
  #waiting = 0;
  #last: Promise<Step<T>> | undefined;
  #answer: (step: Step<T> | Promise<Step<T>>) => void = ignore;

  constructor(
    driver: InputDriver,
    walker: Walker,
    delivery: PartialDelivery,
    plain: JsonIterator<T>,
  ) {
    this.#driver = driver;
    this.#walker = walker;
    this.#delivery = delivery;
    this.#plain = plain;
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  next(): Promise<Step<T>> {
    if (this.#waiting++ > 0) return this.#last = this.#last!.then(this.#start, this.#start);
    // A callback may call `next` during the work, and must find this call to wait behind.
    const step = this.#last = new Promise(this.#begin);
    this.#work();
    return step;
  }

  return(): Promise<Step<T>> {
    return this.#plain.return!();
  }

  async [ASYNC_DISPOSE](): Promise<void> {
    await this.return();
  }

  #start = (): Promise<Step<T>> => {
    const step = new Promise(this.#begin);
    this.#work();
    return step;
  };

  #begin = (answer: (step: Step<T> | Promise<Step<T>>) => void): void => {
    this.#answer = answer;
  };

  #work = (): void => {
    const driver = this.#driver, walker = this.#walker, delivery = this.#delivery;
    try {
      while (walker.needsInput && !driver.hasFailed && !walker.results.isReady) {
        if (delivery.isReady(false)) {
          const value = delivery.take() as T;
          this.#waiting--;
          return this.#answer({ done: false, value });
        }
        if (driver.advance()) walker.run();
        else if (driver.isWaiting && !delivery.isPuttingOff) return driver.onArrival(this.#work);
        else break;
      }
    } catch (error) {
      driver.fail(error);
    }
    const step = this.#plain.next();
    step.then(ignore, ignore).then(() => {
      this.#waiting--;
      this.#answer(step);
    });
  };
}

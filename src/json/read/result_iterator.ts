import { abortError, ignore, interruptible, isThenable, onAbort } from "../../bytes/settle.ts";
import type { Path } from "../location.ts";
import { JsonReader } from "./json_reader.ts";
import { PartialWalker } from "./partial_walker.ts";
import type { ReaderCore } from "./reader_core.ts";
import type { Results } from "./results.ts";
import { type Schema, schemaOutput } from "./schema.ts";
import type { Walker } from "./walker.ts";

/** How a walker's values become an iterator's. */
export interface Delivery {
  schema?: Schema | undefined;
  /** Each value comes with its path. */
  isEntries?: boolean;
  /** Stopping early gives back the bytes after the last value that was delivered. */
  givesBack?: boolean | undefined;
  signal?: AbortSignal | null | undefined;
}

/**
 * Delivers what a walker finds. It is no async generator, because that would cost several promises
 * an item, could not be stopped while it waits, and would not clean up if it was never started.
 */
export class ResultIterator<T> implements AsyncIterableIterator<T, undefined> {
  #core: ReaderCore;
  #walker: Walker;
  #results: Results;
  #partial: PartialWalker | undefined;
  #delivery: Delivery;
  /** Whether a value can be handed over as it is. */
  #isDirect: boolean;
  #isOver = false;
  /** The failure, which waits behind the values that came before it. */
  #failure: { reason: unknown } | undefined;
  /** Ends the wait for a schema. */
  #interrupt: (reason: unknown) => void = ignore;
  /** The calls of `next` that have not settled, and the last of them. */
  #waiting = 0;
  #last: Promise<unknown> | undefined;

  constructor(core: ReaderCore, walker: Walker, delivery: Delivery) {
    this.#core = core;
    this.#walker = walker;
    this.#results = walker.results;
    this.#partial = walker instanceof PartialWalker ? walker : undefined;
    this.#delivery = delivery;
    if (delivery.schema || delivery.isEntries) walker.results.paths = [];
    if (delivery.givesBack) {
      walker.results.ends = [];
      core.input.unreadFrom = 0;
    }
    this.#isDirect = !walker.results.paths && !walker.results.ends;
    core.isBusy = true;
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  next(): Promise<IteratorResult<T, undefined>> {
    const results = this.#results;
    if (this.#waiting === 0 && this.#isDirect && results.isReady && !this.#core.input.failure) {
      return Promise.resolve({ done: false, value: results.take() as T });
    }
    return this.#last = this.#produce(this.#waiting++ > 0 ? this.#last : undefined);
  }

  return(): Promise<IteratorReturnResult<undefined>> {
    const reason = abortError("The loop over the JSON was left");
    this.#isOver = true;
    this.#results.clear();
    this.#core.input.fail(reason);
    this.#interrupt(reason);
    return Promise.resolve({ done: true, value: undefined });
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.return();
  }

  async #produce(before: Promise<unknown> | undefined): Promise<IteratorResult<T, undefined>> {
    const core = this.#core;
    const { input } = core;
    const walker = this.#walker;
    const results = this.#results;
    try {
      if (before) await before.catch(ignore);
      while (!this.#isOver) {
        this.#delivery.signal?.throwIfAborted();
        if (results.isReady) {
          const path = results.paths?.[results.next] as Path;
          input.unreadFrom = results.ends?.[results.next];
          let value = results.take();
          const verdict = this.#delivery.schema?.["~standard"].validate(value);
          if (verdict) {
            value = schemaOutput(isThenable(verdict) ? await this.#await(verdict) : verdict, path);
          }
          return { done: false, value: (this.#delivery.isEntries ? { path, value } : value) as T };
        }
        if (this.#partial?.hasNews) {
          input.unreadFrom = undefined;
          return { done: false, value: this.#partial.show() as T };
        }
        if (this.#failure) throw this.#failure.reason;
        try {
          if (walker.converter) {
            await core.convert(walker, JsonReader);
          } else if (!input.advance()) {
            if (core.window.isFinished) break;
            await input.arrival;
            continue;
          }
          walker.run();
        } catch (error) {
          input.fail(error);
          this.#failure = { reason: error };
          results.salvage();
        }
      }
    } catch (error) {
      input.fail(error);
      if (!this.#isOver) {
        this.#isOver = true;
        results.clear();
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
      return onAbort(this.#delivery.signal, interrupt);
    });
  }
}

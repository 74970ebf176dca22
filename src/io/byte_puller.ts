import { NO_BYTES } from "../bytes/byte_queue.ts";
import { Pieces } from "../bytes/pieces.ts";
import { isThenable } from "../bytes/settle.ts";
import type { SourceCursor, Step } from "./cursor.ts";
import { toChunk } from "./sources/memory.ts";

/**
 * Pulls chunks from a source, and cuts them into pieces of bytes of a limited size. `isDone` is set
 * once the source has ended or been cancelled. When the source fails, `pull` throws or rejects, and
 * `isDone` stays false.
 */
export class BytePuller extends Pieces {
  #cursor: SourceCursor;
  /** Whether the source has failed, in which case `cancel` does not cancel it. */
  #hasFailed = false;
  #preventCancel: boolean;

  constructor(cursor: SourceCursor, preventCancel: boolean | undefined) {
    super();
    this.#cursor = cursor;
    this.#preventCancel = preventCancel ?? false;
    if (!preventCancel) cursor.readAhead?.();
  }

  /** Asks the source for one chunk. Returns a promise only if the source is asynchronous. */
  pull(): Promise<void> | undefined {
    return this.#requestStep()?.then(this.#accept, this.#rethrow);
  }

  /**
   * Returns a version of `pull` that uses callbacks. If the chunk is available at once, that
   * function returns false and calls neither callback. Otherwise it returns true, and calls
   * `onChunk` or `onFailure` later. This saves a promise per chunk, which matters when chunks are
   * tiny.
   */
  pullingFor(onChunk: () => void, onFailure: (error: unknown) => void): () => boolean {
    const failed = (error: unknown): void => (this.#releaseAfterFailure(), onFailure(error));
    const answered = (step: Step): void => {
      try {
        this.#accept(step);
      } catch (error) {
        return onFailure(error);
      }
      onChunk();
    };
    return () => this.#requestStep()?.then(answered, failed) !== undefined;
  }

  /**
   * Cancels the source. With `preventCancel`, releases it instead and gives `unread` back to it.
   */
  cancel(reason: unknown, unread: Uint8Array = NO_BYTES): void {
    const wasDone = this.isDone || this.#hasFailed;
    const isLastUnused = this.isUnused;
    this.clear();
    this.isDone = true;
    if (this.#preventCancel) this.#cursor.release(unread, isLastUnused);
    else if (!wasDone) this.#cursor.cancel(reason);
  }

  /** Returns the promise of a step that has to be awaited. Any other step is accepted at once. */
  #requestStep(): Promise<Step> | undefined {
    let step: Step | PromiseLike<Step>;
    this.clear();
    try {
      step = this.#cursor.next();
    } catch (error) {
      return this.#rethrow(error);
    }
    if (isThenable(step)) return Promise.resolve(step);
    this.#accept(step);
  }

  #accept = (step: Step): void => {
    if (this.isDone) return;
    this.add(step.done ? undefined : toChunk(step.value));
    if (step.done) this.#cursor.release();
    else if (!this.#preventCancel) this.#cursor.readAhead?.();
  };

  #rethrow = (error: unknown): never => {
    this.#releaseAfterFailure();
    throw error;
  };

  #releaseAfterFailure(): void {
    this.#hasFailed = true;
    if (!this.isDone) this.#cursor.release();
  }
}

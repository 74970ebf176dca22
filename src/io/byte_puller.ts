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
  /** Whether the source has failed. If so, it was released then, and must not be cancelled. */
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
   * Returns a callback version of `pull`, which saves a promise per chunk. That function returns
   * true if the chunk is still to come, and later calls `onChunk` or `onFailure`. It returns false
   * if the chunk was available at once, and then calls neither.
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
   * Cancels the source. With `preventCancel`, releases the source instead, and gives it the
   * `unread` bytes back.
   */
  cancel(reason: unknown, unread: Uint8Array = NO_BYTES): void {
    const wasDone = this.isDone || this.#hasFailed;
    const isLastUnused = this.isUnused;
    this.clear();
    this.isDone = true;
    if (this.#preventCancel) this.#cursor.release(unread, isLastUnused);
    else if (!wasDone) this.#cursor.cancel(reason);
  }

  /**
   * Calls the cursor's `next`. A synchronous result is handled here. An asynchronous result is
   * returned as a promise, for the caller to handle.
   */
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

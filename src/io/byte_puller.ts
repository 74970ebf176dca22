import { NO_BYTES } from "../bytes/byte_queue.ts";
import { Pieces } from "../bytes/pieces.ts";
import { isThenable } from "../bytes/settle.ts";
import type { Cursor, Step } from "./cursor.ts";
import { toChunk } from "./sources/memory.ts";

/**
 * Turns a source's chunks into bounded pieces of bytes. It is done once the source has ended or been
 * stopped. A failure is no end: `pull` reports it.
 */
export class BytePuller extends Pieces {
  #cursor: Cursor;
  #hasFailed = false;
  #preventCancel: boolean;

  constructor(cursor: Cursor, preventCancel: boolean | undefined) {
    super();
    this.#cursor = cursor;
    this.#preventCancel = preventCancel ?? false;
    if (!preventCancel) cursor.readAhead?.();
  }

  /** Asks the source for one chunk. Returns a promise only if the source makes it wait. */
  pull(): Promise<void> | undefined {
    return this.#ask()?.then(this.#accept, this.#fail);
  }

  /**
   * Makes a `pull` that says whether the source makes it wait, and then calls back. That is a
   * promise less, which counts when chunks are a few bytes long.
   */
  pullingFor(onChunk: () => void, onFailure: (error: unknown) => void): () => boolean {
    const failed = (error: unknown): void => (this.#noteFailure(), onFailure(error));
    const answered = (step: Step): void => {
      try {
        this.#accept(step);
      } catch (error) {
        return onFailure(error);
      }
      onChunk();
    };
    return () => this.#ask()?.then(answered, failed) !== undefined;
  }

  /** Stops the source, or with `preventCancel` lets go of it and gives back `unread`. */
  cancel(reason: unknown, unread: Uint8Array = NO_BYTES): void {
    const wasDone = this.isDone || this.#hasFailed;
    const isLastUnused = this.isUnused;
    this.clear();
    this.isDone = true;
    if (this.#preventCancel) this.#cursor.release(unread, isLastUnused);
    else if (!wasDone) this.#cursor.cancel(reason);
  }

  #ask(): Promise<Step> | undefined {
    let step: Step | PromiseLike<Step>;
    this.clear();
    try {
      step = this.#cursor.next();
    } catch (error) {
      return this.#fail(error);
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

  #fail = (error: unknown): never => {
    this.#noteFailure();
    throw error;
  };

  #noteFailure(): void {
    this.#hasFailed = true;
    if (!this.isDone) this.#cursor.release();
  }
}

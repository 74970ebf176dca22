import type { Output } from "./output.ts";

/**
 * Flushes while the writer waits for a slow source, so that the reader gets the text so far. A wait
 * that ends within the same turn of the event loop causes no flush, so rows from a fast generator
 * are still sent in large chunks.
 */
export class WaitFlush {
  #output: Output;
  #fail: (reason: unknown) => void;
  #isWaiting = false;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(output: Output, fail: (reason: unknown) => void) {
    this.#output = output;
    this.#fail = fail;
    // An async converter (a `writeJson` method) can write while the writer is waiting for it, so a
    // write during a wait must start the timer too.
    output.onBorrow = () => this.#isWaiting && this.#startTimer();
  }

  beginWait(): void {
    this.#isWaiting = true;
    if (this.#output.end > 0 || this.#output.hasUnflushed) this.#startTimer();
  }

  /** Ends the wait, but leaves the timer running. A new timer for each wait would cost more. */
  endWait(): void {
    this.#isWaiting = false;
  }

  stop(): void {
    this.#isWaiting = false;
    if (this.#timer !== undefined) clearTimeout(this.#timer);
    this.#timer = undefined;
  }

  #startTimer(): void {
    if (this.#timer !== undefined || !this.#output.destination) return;
    this.#timer = setTimeout(() => {
      this.#timer = undefined;
      if (this.#isWaiting) this.#output.flush().catch(this.#fail);
    });
  }
}

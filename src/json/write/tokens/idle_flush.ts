import type { Output } from "./output.ts";

/**
 * Flushes when a source keeps the writer waiting. A source that answers in the same turn of the
 * event loop has not, so rows from a fast generator still go out in large chunks.
 */
export class IdleFlush {
  /** Cleared by whoever stops waiting, which is cheaper than clearing the timer. */
  isWaiting = false;
  #output: Output;
  #fail: (reason: unknown) => void;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(output: Output, fail: (reason: unknown) => void) {
    this.#output = output;
    this.#fail = fail;
    // A converter writes while it is waited for, and its first write after a flush borrows.
    output.onBorrow = () => this.isWaiting && this.#arm();
  }

  /** Says that a wait begins. */
  wait(): void {
    const output = this.#output;
    this.isWaiting = true;
    if (output.end > 0 || output.pipe?.unflushedBytes) this.#arm();
  }

  stop(): void {
    this.isWaiting = false;
    if (this.#timer !== undefined) clearTimeout(this.#timer);
    this.#timer = undefined;
  }

  #arm(): void {
    if (this.#timer !== undefined || !this.#output.pipe) return;
    this.#timer = setTimeout(() => {
      this.#timer = undefined;
      if (this.isWaiting) this.#output.flush().catch(this.#fail);
    });
  }
}

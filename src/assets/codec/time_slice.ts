import { ignore } from "../../bytes/settle.ts";

const SLICE_MILLISECONDS = 10;

/**
 * Keeps a producer from starving the event loop. While a socket takes every write at once, a search
 * of memory runs on microtasks alone: no cancel would be read, and no other client served.
 *
 * A timer is set as a slice begins. If it has not fired when the slice is up, the producer waits for
 * it, which costs one turn of the loop and no sleep, since it is overdue.
 */
export class TimeSlice {
  #timer: ReturnType<typeof setTimeout> | undefined;
  #deadline = 0;
  #resume: () => void = ignore;

  /** Begins a slice, unless one is under way. */
  begin(): void {
    if (this.#timer !== undefined) return;
    this.#timer = setTimeout(() => this.stop(), 0);
    this.#deadline = Date.now() + SLICE_MILLISECONDS;
  }

  /** Returns a promise to wait for if the event loop has been held up for a whole slice. */
  pause(): Promise<void> | undefined {
    if (this.#timer === undefined || Date.now() < this.#deadline) return undefined;
    return new Promise((resolve) => this.#resume = resolve);
  }

  /** Ends the slice, and any pause. */
  stop(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#resume();
  }
}

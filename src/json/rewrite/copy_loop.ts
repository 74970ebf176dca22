import type { InputDriver } from "../read/input/input_driver.ts";
import { ReadLoop, type TokenConsumer } from "../read/read_loop.ts";
import type { PendingOutput } from "./pending_output.ts";

/** Work that reads tokens and writes to a {@link PendingOutput}. */
export interface Copy extends TokenConsumer {
  /** Whether it is writing a new value, such as a stream, whose next part may take long. */
  readonly isStreaming: boolean;
}

/** While a user's function is awaited, the earlier output is delayed by about this at most. */
const LINGER_MILLISECONDS = 2;

/** Runs a copy as its output is asked for, and decides when a chunk goes out. */
export class CopyLoop {
  #driver: InputDriver;
  #output: PendingOutput;
  #copy: Copy;
  #loop: ReadLoop;
  #sentAt = 0;

  constructor(driver: InputDriver, output: PendingOutput, copy: Copy) {
    this.#driver = driver;
    this.#output = output;
    this.#copy = copy;
    this.#loop = new ReadLoop(driver, copy);
  }

  /** The next chunk, *borrowed* until the next call, or `undefined` at the end. */
  async next(): Promise<Uint8Array<ArrayBuffer> | undefined> {
    const loop = this.#loop;
    const output = this.#output;
    while (!loop.isOver) {
      const mustWait = !loop.step();
      output.flushSpan();
      const chunk = output.isFull || (mustWait && this.#mayWaitLong()) ? output.take() : undefined;
      if (chunk) return chunk;
      if (mustWait) await loop.pending;
    }
    if (!loop.failure.hasFailed) output.heldFrom = Infinity;
    const chunk = output.take();
    if (!chunk) loop.failure.throwIfFailed();
    return chunk;
  }

  /** Stops the copy, and cancels the source. */
  cancel(reason: unknown): void {
    this.#driver.fail(reason);
  }

  /** Whether the next wait may be so long that a chunk should be sent before it is full. */
  #mayWaitLong(): boolean {
    if (this.#driver.isWaiting || this.#copy.isStreaming) return true;
    if (!this.#loop.isBlocked) return false;
    const now = performance.now();
    if (Math.abs(now - this.#sentAt) < LINGER_MILLISECONDS) return false;
    this.#sentAt = now;
    return true;
  }
}

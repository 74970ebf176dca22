import type { InputDriver } from "../read/input/input_driver.ts";
import { ReadLoop, type Status, type TokenConsumer } from "../read/read_loop.ts";
import type { Copy } from "./open_copy.ts";

/** Receives a chunk of output. The chunk is *borrowed* until the call returns or resolves. */
export type Write = (bytes: Uint8Array) => void | Promise<void>;

/**
 * While the copy waits for `replace` or a converter, partly filled chunks are sent at least this
 * far apart.
 */
const SEND_INTERVAL_MILLISECONDS = 2;

/** Runs a copy whenever more output is requested, and decides when to send a chunk. */
export class CopyLoop implements TokenConsumer {
  readonly step: () => Status;
  #copy: Copy;
  #driver: InputDriver;
  #loop: ReadLoop;
  #sentAt = 0;

  /** `step` does the next part of the copying, and returns why it stopped. */
  constructor(copy: Copy, step: () => Status) {
    this.step = step;
    this.#copy = copy;
    this.#driver = copy.context.driver;
    this.#loop = new ReadLoop(this.#driver, this);
  }

  get keepFrom(): number {
    return this.#copy.copier.keepFrom;
  }

  /**
   * Returns the next chunk, or `undefined` at the end. The chunk is *borrowed*: it is valid only
   * until the next call.
   */
  async next(): Promise<Uint8Array<ArrayBuffer> | undefined> {
    const loop = this.#loop;
    const { output } = this.#copy;
    while (!loop.isOver) {
      const mustWait = !loop.step();
      output.flushSpan();
      const chunk = output.isFull || (mustWait && this.#shouldSend()) ? output.take() : undefined;
      if (chunk) return chunk;
      if (mustWait) await loop.pending;
    }
    if (!loop.failure.hasFailed) output.heldFrom = Infinity;
    const chunk = output.take();
    if (!chunk) loop.failure.throwIfFailed();
    return chunk;
  }

  /** Passes every chunk to `write`. If `write` fails, the source is cancelled. */
  async writeTo(write: Write): Promise<void> {
    try {
      for (let chunk; (chunk = await this.next());) await write(chunk);
    } catch (error) {
      this.cancel(error);
      throw error;
    }
  }

  /** Stops the copy, and cancels the source. */
  cancel(reason: unknown): void {
    this.#driver.fail(reason);
  }

  /** Whether to send a partly filled chunk now, because the coming wait may be long. */
  #shouldSend(): boolean {
    if (this.#driver.isWaiting || this.#copy.copier.isStreaming) return true;
    if (!this.#loop.isBlocked) return false;
    const now = performance.now();
    if (Math.abs(now - this.#sentAt) < SEND_INTERVAL_MILLISECONDS) return false;
    this.#sentAt = now;
    return true;
  }
}

import { DISPOSE } from "../bytes/dispose.ts";
import { abortError, ignore, onAbort } from "../bytes/settle.ts";
import { FailureLatch } from "../bytes/failure.ts";
import type { ByteSource } from "../io/types.ts";
import { tooLarge } from "./frame_error.ts";
import { FrameScanner } from "./frame_scanner.ts";
import { PollIterator } from "../bytes/poll_iterator.ts";
import { frameSettings } from "./settings.ts";
import type { FrameOptions } from "./types.ts";

/**
 * The promise callbacks of a waiting `read`. Unlike `for await`, `read` does not use
 * `PollIterator`, which would cost a second promise per frame.
 */
interface PendingRead {
  resolve(body: Uint8Array<ArrayBuffer> | undefined): void;
  reject(reason: unknown): void;
}

/**
 * Reads length-prefixed frames. A body from `read` or `tryRead` is *borrowed* until the next read.
 * A `for await` loop gets copies that it may keep.
 *
 * @example
 * ```ts
 * import { FrameReader } from "@sluice/sluice";
 *
 * const chunks = [Uint8Array.of(2, 10), Uint8Array.of(20, 1, 30)];
 * for await (const body of new FrameReader(chunks, { prefix: "varint" })) {
 *   console.log(body); // [10, 20], then [30]
 * }
 * ```
 */
export class FrameReader implements AsyncIterable<Uint8Array<ArrayBuffer>> {
  #scanner: FrameScanner;
  #pending: PendingRead | undefined;
  #isDone = false;
  #failure: FailureLatch = new FailureLatch();
  #unlisten: () => void = ignore;
  #wakeIterator: (() => void) | undefined;

  /**
   * Makes a reader that pulls from `source` as frames are asked for. With `preventCancel` the
   * source is left open. If that source is a `PipeReader`, `cancel()` puts the unread bytes back
   * into its pipe.
   */
  constructor(source: ByteSource, options: FrameOptions & { preventCancel?: boolean } = {}) {
    const { prefix, limit } = frameSettings(options, "preventCancel");
    const { signal, preventCancel } = options;
    this.#scanner = new FrameScanner(source, {
      prefix,
      limit,
      preventCancel,
      refuse: (length, offset) =>
        tooLarge(`The frame of ${length} bytes at byte ${offset}`, "maxFrameSize", limit),
    });
    this.#scanner.onReady = () => this.#wake();
    if (signal?.aborted) this.cancel(signal.reason);
    else this.#unlisten = onAbort(signal, (reason) => this.cancel(reason));
  }

  /** Whether a read has reached the end of the input. It stays false after a failure. */
  get done(): boolean {
    return this.#isDone;
  }

  /**
   * Resolves to the next frame's body, or to `undefined` at the end of the input. The body is
   * *borrowed*: it is valid only until the next read.
   */
  read(): Promise<Uint8Array<ArrayBuffer> | undefined> {
    try {
      const body = this.#nextBody(true);
      if (body || this.#isDone) return Promise.resolve(body);
    } catch (error) {
      return Promise.reject(error);
    }
    return new Promise((resolve, reject) => this.#pending = { resolve, reject });
  }

  /** Returns the next body if it is available without waiting, and otherwise `undefined`. */
  tryRead(): Uint8Array<ArrayBuffer> | undefined {
    return this.#nextBody(false);
  }

  /** Stops reading and cancels the source. A waiting read rejects, and so do later reads. */
  cancel(reason?: unknown): void {
    if (!this.#isDone) this.#failure.fail(reason ?? abortError("The frame reader was cancelled"));
    this.#release(reason);
    this.#wake();
  }

  /** Yields a copy of each body, which the caller may keep. Leaving the loop cancels the reader. */
  [Symbol.asyncIterator](): AsyncIterableIterator<Uint8Array<ArrayBuffer>> {
    if (this.#wakeIterator) {
      throw new TypeError("Cannot iterate: another loop is reading the frames");
    }
    const scanner = this.#scanner;
    const isDone = (): boolean => this.#isDone;
    return new PollIterator((wake) => {
      this.#wakeIterator = wake;
      return {
        poll: () =>
          this.#advance(true) ? scanner.bytes.slice(scanner.start, scanner.end) : undefined,
        get isDone(): boolean {
          return isDone();
        },
        stop: (reason) => {
          this.#wakeIterator = undefined;
          this.cancel(reason);
        },
      };
    });
  }

  /** Cancels the reader. */
  [DISPOSE](): void {
    this.cancel();
  }

  #nextBody(mayYield: boolean): Uint8Array<ArrayBuffer> | undefined {
    const scanner = this.#scanner;
    return this.#advance(mayYield) ? scanner.bytes.subarray(scanner.start, scanner.end) : undefined;
  }

  /** Moves the scanner to the next frame. Returns false at the end, or if the caller must wait. */
  #advance(mayYield: boolean): boolean {
    if (this.#pending) throw new TypeError("Cannot read: another read is still waiting");
    this.#failure.throwIfFailed();
    if (this.#isDone) return false;
    try {
      if (this.#scanner.next(mayYield)) return true;
    } catch (reason) {
      this.#failure.fail(reason);
      this.#release(reason);
      throw reason;
    }
    if (this.#scanner.isEnded) {
      this.#isDone = true;
      this.#release(undefined);
    }
    return false;
  }

  #release(reason: unknown): void {
    this.#unlisten();
    this.#scanner.cancel(reason);
  }

  #wake(): void {
    const pending = this.#pending;
    if (pending) {
      this.#pending = undefined;
      try {
        const body = this.#nextBody(true);
        if (body || this.#isDone) pending.resolve(body);
        else this.#pending = pending;
      } catch (error) {
        pending.reject(error);
      }
    }
    this.#wakeIterator?.();
  }
}

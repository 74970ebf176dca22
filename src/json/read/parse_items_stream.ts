import { FailureLatch } from "../../bytes/failure.ts";
import { PollIterator, type Producer, UNDEFINED } from "../../bytes/poll_iterator.ts";
import { ignore, onAbort, onStreamAbort } from "../../bytes/settle.ts";
import { parseItems } from "./parse_items.ts";
import type { SelectOptions } from "./select.ts";

/** Turns written chunks into a source. A write resolves when the parser asks for the next chunk. */
class WrittenChunks implements Producer<unknown> {
  isDone = false;
  /** The chunk that the parser has not taken yet. */
  #chunk: unknown;
  /** The pending call of `write` or `close`. */
  #writer: { resolve(): void; reject(reason: unknown): void } | undefined;
  #failure = new FailureLatch();
  #wake = ignore;
  readonly source: AsyncIterable<unknown> = new PollIterator((wake) => {
    this.#wake = wake;
    return this;
  });

  poll(): unknown {
    this.#failure.throwIfFailed();
    const chunk = this.#chunk;
    this.#chunk = undefined;
    if (chunk === undefined && !this.isDone) this.#writer?.resolve();
    return chunk;
  }

  stop(): void {}

  write(chunk: unknown): Promise<void> {
    this.#chunk = chunk === undefined ? UNDEFINED : chunk;
    return this.#waitForParser();
  }

  /** Ends the source. The promise waits for `finish`, since the parser may still find an error. */
  close(): Promise<void> {
    this.isDone = true;
    return this.#waitForParser();
  }

  finish(): void {
    this.#writer?.resolve();
  }

  fail(reason: unknown): void {
    this.#failure.fail(reason);
    this.#writer?.reject(reason);
    this.#wake();
  }

  #waitForParser(): Promise<void> {
    return new Promise((resolve, reject) => {
      this.#failure.throwIfFailed();
      this.#writer = { resolve, reject };
      this.#wake();
    });
  }
}

/**
 * {@link parseItems} as a pair of streams, for `pipeThrough`. On bad input, the earlier items are
 * delivered first, and then both sides fail. Cancelling the readable side cancels the stream that
 * is piped in.
 *
 * @example
 * ```ts
 * import { ParseItemsStream } from "@sluice/sluice";
 *
 * const rows = new Blob(['{"rows":[1,2]}']).stream().pipeThrough(new ParseItemsStream("$.rows[*]"));
 * console.log(await rows.getReader().read()); // { value: 1, done: false }
 * ```
 */
export class ParseItemsStream<Output = unknown> {
  /** The values that the path selects. */
  readonly readable: ReadableStream<Output>;
  /** Takes the JSON, as bytes or as text. */
  readonly writable: WritableStream<Uint8Array | string>;

  /** Makes the pair of streams. Input is consumed only as the readable side is read. */
  constructor(path: string, options?: SelectOptions<Output>) {
    const chunks = new WrittenChunks();
    const items = parseItems(chunks.source as AsyncIterable<Uint8Array | string>, path, options);
    let input: WritableStreamDefaultController;
    let output: ReadableStreamDefaultController<Output>;
    let unlisten = ignore;
    const stop = (reason: unknown): void => {
      unlisten();
      input.error(reason);
      chunks.fail(reason);
    };
    this.writable = new WritableStream({
      // `abort` below is not called until a pending write ends, so also listen to
      // `controller.signal`.
      start: (controller) => onStreamAbort(input = controller, (reason) => chunks.fail(reason)),
      write: (chunk) => chunks.write(chunk),
      close: () => chunks.close(),
      abort: (reason) => chunks.fail(reason),
    });
    let isCancelled = false;
    this.readable = new ReadableStream<Output>({
      start: (controller) => void (output = controller),
      async pull(controller): Promise<void> {
        try {
          const step = await items.next();
          if (isCancelled) return;
          if (!step.done) return controller.enqueue(step.value);
          unlisten();
          controller.close();
          chunks.finish();
        } catch (error) {
          stop(error);
          throw error;
        }
      },
      async cancel(reason): Promise<void> {
        isCancelled = true;
        const returned = items.return!();
        stop(reason);
        await returned;
      },
    }, { highWaterMark: 0 });
    // Listen to `signal` here too: it must cancel the piped-in stream even while nobody is reading.
    const abort = (reason: unknown): void => {
      output.error(reason);
      stop(reason);
    };
    if (options?.signal?.aborted) abort(options.signal.reason);
    else unlisten = onAbort(options?.signal, abort);
  }
}

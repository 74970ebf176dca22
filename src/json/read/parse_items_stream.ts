import { FailureLatch } from "../../bytes/failure.ts";
import { ignore, onAbort, onStreamAbort } from "../../bytes/settle.ts";
import { parseItems } from "./parse_items.ts";
import type { SelectOptions } from "./select.ts";

/** The written chunks as a source. A write resolves when the parser asks for the chunk after it. */
class WrittenChunks implements AsyncIterableIterator<unknown> {
  /** The chunk or the end that waits for the reader. */
  #offer: IteratorResult<unknown> | undefined;
  #reader:
    | { resolve(step: IteratorResult<unknown>): void; reject(reason: unknown): void }
    | undefined;
  #writer: { resolve(): void; reject(reason: unknown): void } | undefined;
  #failure = new FailureLatch();

  [Symbol.asyncIterator](): this {
    return this;
  }

  next(): Promise<IteratorResult<unknown>> {
    const offer = this.#offer;
    this.#offer = undefined;
    if (offer) return Promise.resolve(offer);
    if (this.#failure.hasFailed) return Promise.reject(this.#failure.reason);
    this.#writer?.resolve();
    return new Promise((resolve, reject) => this.#reader = { resolve, reject });
  }

  /** Resolves once the reader is done with a chunk. The end resolves only when `finish` is called. */
  give(step: IteratorResult<unknown>): Promise<void> {
    if (this.#failure.hasFailed) return Promise.reject(this.#failure.reason);
    if (this.#reader) this.#reader.resolve(step);
    else this.#offer = step;
    this.#reader = undefined;
    return new Promise((resolve, reject) => this.#writer = { resolve, reject });
  }

  finish(): void {
    this.#writer?.resolve();
  }

  fail(reason: unknown): void {
    this.#failure.fail(reason);
    this.#offer = undefined;
    this.#reader?.reject(reason);
    this.#writer?.reject(reason);
  }
}

/**
 * {@link parseItems} as a pair of streams, for `pipeThrough`. Bad input fails both sides, after the
 * items before it, and cancelling the readable side cancels what is piped in.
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

  /** Makes the pair, which reads only as its readable side is read. */
  constructor(path: string, options?: SelectOptions<Output>) {
    const chunks = new WrittenChunks();
    const items = parseItems(chunks as AsyncIterable<Uint8Array | string>, path, options);
    let input: WritableStreamDefaultController;
    let output: ReadableStreamDefaultController<Output>;
    let unlisten = ignore;
    const stop = (reason: unknown): void => {
      unlisten();
      input.error(reason);
      chunks.fail(reason);
    };
    this.writable = new WritableStream({
      // A stream calls `abort` only after the write in flight, which may be waiting for a reader.
      start: (controller) => onStreamAbort(input = controller, (reason) => chunks.fail(reason)),
      write: (value) => chunks.give({ done: false, value }),
      close: () => chunks.give({ done: true, value: undefined }),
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
    // What is piped in must be cancelled even if nobody is reading.
    const abort = (reason: unknown): void => {
      output.error(reason);
      stop(reason);
    };
    if (options?.signal?.aborted) abort(options.signal.reason);
    else unlisten = onAbort(options?.signal, abort);
  }
}

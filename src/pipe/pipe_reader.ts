/** The public `PipeReader`. Its implementation is in `reading_end.ts`. */
import { checkOptions } from "../bytes/check_options.ts";
import { BytePuller } from "../io/byte_puller.ts";
import { openSource } from "../io/source.ts";
import type { ByteSource } from "../io/types.ts";
import { Channel, PIPE_OPTIONS } from "./channel.ts";
import { ReadingEnd } from "./reading_end.ts";
import { pullFromSource } from "./source_pull.ts";
import type { PipeOptions, ReadResult } from "./types.ts";

/**
 * The reading end of a {@link Pipe}. Each read lends one contiguous buffer, and `advance` says how
 * much of it was used.
 *
 * @example
 * ```ts
 * import { PipeReader } from "@sluice/sluice";
 *
 * using reader = PipeReader.from(["one\ntw", "o\n"]);
 * for (let done = false; !done;) {
 *   const { buffer, isCompleted } = await reader.read();
 *   const end = buffer.lastIndexOf(10) + 1; // whole lines only
 *   console.log(new TextDecoder().decode(buffer.subarray(0, end)));
 *   reader.advance(end, buffer.length);
 *   done = isCompleted;
 * }
 * ```
 */
export interface PipeReader {
  /**
   * Waits until the buffer has bytes that were not examined yet and at least `min` bytes in all, or
   * until the end. A `min` that is larger than the last read's needs no new bytes, and a `min` of 0
   * never waits for the writer. With `orFlush` the read also returns at a flush. A `signal` rejects
   * the call and loses nothing.
   */
  read(options?: { min?: number; orFlush?: boolean; signal?: AbortSignal }): Promise<ReadResult>;
  /** Returns what `read()` would return without waiting, and otherwise `undefined`. */
  tryRead(): ReadResult | undefined;
  /**
   * Gives back the buffer of the last read. The first `consumed` bytes are dropped, and the next
   * read waits for bytes past `examined`. That defaults to `consumed`, or to the whole buffer when
   * nothing was consumed.
   */
  advance(consumed: number, examined?: number): void;
  /** Makes the waiting read, or else the next one, resolve with `isCanceled`. No byte is lost. */
  cancelPendingRead(): void;
  /** Stops reading. Later writes resolve with `isCompleted`, or reject if there is a `reason`. */
  cancel(reason?: unknown): void;
  /** Cancels the reader. */
  [Symbol.dispose](): void;
}

function from(source: ByteSource, options?: PipeOptions & { preventCancel?: boolean }): PipeReader {
  if (source instanceof ReadingEnd && options === undefined) return source;
  checkOptions(options, [...PIPE_OPTIONS, "preventCancel"]);
  const channel = new Channel(options);
  const puller = new BytePuller(openSource(source), options?.preventCancel);
  return new ReadingEnd(channel, pullFromSource(channel, puller));
}

// `from` needs the code for every kind of source. A bundler can't drop an unused static method, so
// it is added here, where a program that imports only `Pipe` leaves it out.

/** The class of a pipe's reading end. */
export const PipeReader: {
  /**
   * Makes a reader that pulls from `source` as reads ask for more. Cancelling it cancels the
   * source, unless `preventCancel` is set.
   */
  from(source: ByteSource, options?: PipeOptions & { preventCancel?: boolean }): PipeReader;
  /** Not for callers: use `new Pipe().reader` or `PipeReader.from`. */
  new (internal: unknown): PipeReader;
  /** What all readers inherit from. */
  readonly prototype: PipeReader;
} = /* @__PURE__ */ Object.assign(ReadingEnd, { from });

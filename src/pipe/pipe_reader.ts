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
   * Waits until the buffer has at least `min` bytes and something is new (unexamined bytes or a
   * flush), or until the pipe ends. If `min` is larger than in the last read, `min` bytes are
   * enough, even if all have been examined. A `min` of 0 never waits for the writer.
   *
   * With `orFlush`, a flush ends the wait even if there are fewer than `min` bytes. Aborting
   * `signal` rejects the call, and no byte is lost.
   */
  read(options?: { min?: number; orFlush?: boolean; signal?: AbortSignal }): Promise<ReadResult>;
  /** Like `read()`, but returns `undefined` instead of waiting. */
  tryRead(): ReadResult | undefined;
  /**
   * Returns the last read's buffer to the pipe. The first `consumed` bytes are dropped, and the
   * next read waits for bytes past `examined`. `examined` defaults to `consumed`, or to the
   * buffer's length if `consumed` is 0.
   */
  advance(consumed: number, examined?: number): void;
  /** Makes the pending read, or else the next read, resolve with `isCanceled`. No byte is lost. */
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

// `from` imports every kind of source, and a bundler can't drop an unused static method. So `from`
// is attached here instead of in the class, and a bundle that uses only `Pipe` leaves it out.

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

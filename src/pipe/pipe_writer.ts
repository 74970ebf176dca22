/** The public `PipeWriter`. Its implementation is in `writing_end.ts`. */
import type { BufferWriter } from "../bytes/buffer_writer.ts";
import { checkOptions } from "../bytes/check_options.ts";
import { openSink, type Sink } from "../io/sink.ts";
import type { ByteSink } from "../io/types.ts";
import { Channel, channelOf, PIPE_OPTIONS } from "./channel.ts";
import { SinkDrain } from "./sink_drain.ts";
import type { FlushResult, PipeOptions } from "./types.ts";
import { WritingEnd } from "./writing_end.ts";

/**
 * The writing end of a {@link Pipe}.
 *
 * @example
 * ```ts
 * import { PipeWriter } from "@sluice/sluice";
 *
 * const writer = PipeWriter.to(new WritableStream({ write: (chunk) => console.log(chunk) }));
 * writer.getBuffer(2).set([1, 2]);
 * writer.advance(2);
 * await writer.close();
 * ```
 */
export interface PipeWriter extends BufferWriter {
  /** The bytes committed with `advance` and not yet published. */
  readonly unflushedBytes: number;
  /**
   * Whether it is time to `await flush()`: enough unflushed bytes have built up, a write is
   * pending, or the pipe was aborted or cancelled.
   */
  readonly needsFlush: boolean;
  /** Lends at least `minSize` bytes of the pipe's memory, *borrowed* until the next write. */
  getBuffer(minSize?: number): Uint8Array<ArrayBuffer>;
  /** Commits the first `count` bytes of the view that `getBuffer` lent. `flush` publishes them. */
  advance(count: number): void;
  /**
   * Copies and publishes `bytes`, then waits if the reader is behind. `bytes` may be reused once
   * the call has settled. Aborting `signal` ends the wait, but the bytes are still delivered. If
   * `signal` is aborted already, the call rejects and writes nothing.
   */
  write(bytes: Uint8Array, options?: { signal?: AbortSignal }): Promise<FlushResult>;
  /**
   * Publishes the committed bytes as a flush, then waits if the reader is behind. With a sink, it
   * waits until the sink has taken all the bytes.
   */
  flush(options?: { signal?: AbortSignal }): Promise<FlushResult>;
  /**
   * Makes the pending `write` and `flush` calls resolve with `isCanceled`. If none is pending, the
   * next call does. No byte is lost.
   */
  cancelPendingFlush(): void;
  /** Publishes the rest and ends the pipe. With a sink, waits until the sink has taken it all. */
  close(): Promise<void>;
  /**
   * Fails the pipe, so that reads reject with `reason`. After `close` it does nothing, unless the
   * writer has a sink that has not finished yet.
   */
  abort(reason?: unknown): void;
  /** Aborts the writer unless it was closed. */
  [Symbol.dispose](): void;
}

function asSink(writer: WritingEnd): Sink {
  return {
    write: (bytes) => writer.write(bytes),
    flush: () => writer.flush(),
    close: () => writer.close(),
    abort: (reason) => writer.abort(reason),
    watch: (fail) => channelOf(writer).onStop(fail),
  };
}

function to(sink: ByteSink, options?: PipeOptions & { preventClose?: boolean }): PipeWriter {
  if (sink instanceof WritingEnd && options === undefined) return sink;
  checkOptions(options, [...PIPE_OPTIONS, "preventClose"]);
  const channel = new Channel(options);
  const opened = sink instanceof WritingEnd ? asSink(sink) : openSink(sink);
  return new WritingEnd(channel, new SinkDrain(channel, opened, options?.preventClose ?? false));
}

// `to` imports every kind of sink, and a bundler can't drop an unused static method. So `to` is
// attached here instead of in the class, and a bundle that uses only `Pipe` leaves it out.

/** The class of a pipe's writing end. */
export const PipeWriter: {
  /**
   * Makes a writer whose bytes go to `sink`. The writer's `close` also closes the sink and waits
   * for it to close, unless `preventClose` is set. If the sink fails, writes reject with the sink's
   * reason.
   */
  to(sink: ByteSink, options?: PipeOptions & { preventClose?: boolean }): PipeWriter;
  /** Not for callers: use `new Pipe().writer` or `PipeWriter.to`. */
  new (internal: unknown): PipeWriter;
  /** What all writers inherit from. */
  readonly prototype: PipeWriter;
} = /* @__PURE__ */ Object.assign(WritingEnd, { to });

import type { PipeReader } from "./pipe_reader.ts";
import type { PipeWriter } from "./pipe_writer.ts";

/**
 * Anything that Sluice can read bytes from. Strings are taken as UTF-8. `{ readable }` covers
 * `Deno.FsFile`, `Deno.Conn` and `Pipe`; the iterables cover Node streams. A `Response` that is not
 * `ok` is refused, so that an error page is never taken for the data.
 */
export type ByteSource =
  | string
  | ArrayBuffer
  | ArrayBufferView
  | Blob
  | Request
  | Response
  | PipeReader
  | { readonly readable: ReadableStream<Uint8Array> }
  | ReadableStream<Uint8Array | string>
  | Iterable<Uint8Array | string>
  | AsyncIterable<Uint8Array | string>;

/**
 * Anything that Sluice can write bytes to. The last two shapes are Bun's `FileSink` and Node's
 * `Writable`. Each chunk is the sink's to keep.
 */
export type ByteSink =
  | PipeWriter
  | WritableStream<Uint8Array<ArrayBuffer>>
  | { readonly writable: WritableStream<Uint8Array<ArrayBuffer>> }
  | { write(chunk: Uint8Array<ArrayBuffer>): unknown; flush(): unknown; end(): unknown }
  | {
    write(chunk: Uint8Array<ArrayBuffer>, callback: (error?: Error | null) => void): unknown;
    end(callback: () => void): unknown;
    destroy(error?: Error): unknown;
    on(event: "error" | "close", listener: (error?: unknown) => void): unknown;
  };

/** The sizes that bound a pipe's memory, in bytes. */
export interface PipeOptions {
  /** The writer waits once this much is published and not examined. Default: 64 KiB. */
  pauseThreshold?: number;
  /** A waiting writer goes on once that has fallen to this. Default: half of `pauseThreshold`. */
  resumeThreshold?: number;
  /** The most that the reader may examine without consuming, or ask for. Default: 256 MiB. */
  maxBufferSize?: number;
}

/** The outcome of a pipe's `write` or `flush`. */
export interface FlushResult {
  /** `cancelPendingFlush` ended the wait. The bytes are in the pipe all the same. */
  readonly isCanceled: boolean;
  /** The reader has cancelled, so there is no point in writing more. */
  readonly isCompleted: boolean;
}

/** The outcome of a pipe's `read`. */
export interface ReadResult {
  /** All bytes that are published and not consumed, *borrowed* until `advance`. */
  readonly buffer: Uint8Array<ArrayBuffer>;
  /** The buffer reaches a flush that was not reported before. Closing counts as one. */
  readonly isFlush: boolean;
  /** The buffer holds the last byte. */
  readonly isCompleted: boolean;
  /** `cancelPendingRead` ended the wait. */
  readonly isCanceled: boolean;
}

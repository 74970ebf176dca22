import type { PipeReader } from "../pipe/pipe_reader.ts";
import type { PipeWriter } from "../pipe/pipe_writer.ts";

/** A `Blob` by its shape, such as those of jsdom, node-fetch and other realms. */
export interface BlobLike {
  /** The number of bytes. */
  readonly size: number;
  /** The media type, or `""`. */
  readonly type: string;
  /** A part of the blob. */
  slice(start?: number, end?: number): unknown;
}

/** The shape of a `FileHandle` of `node:fs/promises`. */
export interface FileHandleLike {
  /** The descriptor, or -1 once it is closed. */
  readonly fd: number;
  /** Reads from the file's position. */
  read(buffer: Uint8Array, offset: number, length: number, position: null): Promise<unknown>;
  /** Writes at the file's position. */
  write(buffer: Uint8Array, offset: number): Promise<unknown>;
  /** Closes the descriptor. */
  close(): Promise<void>;
}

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
  | BlobLike
  | FileHandleLike
  | Request
  | Response
  | PipeReader
  | { readonly readable: ReadableStream<Uint8Array> }
  | ReadableStream<Uint8Array | string>
  | Iterable<Uint8Array | string>
  | AsyncIterable<Uint8Array | string>;

/** Opens a source when its turn comes, and again each time that the value is written. */
export type OpenSource = () => ByteSource | Promise<ByteSource>;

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

/**
 * A `Blob` by its shape, such as those of jsdom, node-fetch and other realms.
 *
 * @internal
 */
export interface BlobLike {
  /** The number of bytes. */
  readonly size: number;
  /** The media type, or `""`. */
  readonly type: string;
  /** A part of the blob. */
  slice(start?: number, end?: number): unknown;
}

/**
 * The shape of a `FileHandle` of `node:fs/promises`.
 *
 * @internal
 */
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
 * The shape of a `Bun.file`.
 *
 * @internal
 */
export interface BunFileLike {
  /** Opens the file for writing. */
  writer(): unknown;
  /** Whether the file is there. */
  exists(): Promise<boolean>;
}

/**
 * The shape of a `PipeReader`. An imitation is refused at run time.
 *
 * @internal
 */
export interface PipeReaderLike {
  /** Reads what is already buffered. */
  tryRead(): unknown;
  /** Ends a pending read. */
  cancelPendingRead(): void;
}

/**
 * The shape of a `PipeWriter`. An imitation is refused at run time.
 *
 * @internal
 */
export interface PipeWriterLike {
  /** Lends the pipe's memory. */
  getBuffer(minSize?: number): Uint8Array<ArrayBuffer>;
  /** Ends a pending flush. */
  cancelPendingFlush(): void;
}

/** A file by its path, as `localFile` gives it. It is a {@link ByteSource} and a {@link ByteSink}. */
export interface LocalFile {
  /** The path that it was made with. */
  readonly path: string | URL;
  /** A new stream of the file's bytes, each time. The first read opens the file. */
  readonly readable: ReadableStream<Uint8Array<ArrayBuffer>>;
  /** A new stream that replaces the file, each time. The first write, or the close, opens the file. */
  readonly writable: WritableStream<Uint8Array>;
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
  | LocalFile
  | Blob
  | BlobLike
  | FileHandleLike
  | Request
  | Response
  | PipeReaderLike
  | { readonly readable: ReadableStream<Uint8Array> }
  | ReadableStream<Uint8Array | string>
  | Iterable<Uint8Array | string>
  | AsyncIterable<Uint8Array | string>;

/** Opens a source when its turn comes, and again each time that the value is written. */
export type OpenSource = () => ByteSource | Promise<ByteSource>;

/**
 * Anything that Sluice can write bytes to. `{ writable }` covers `Deno.FsFile`, `Deno.Conn` and
 * `Deno.stdout`. The last two shapes are Bun's `FileSink` and Node's `Writable`.
 * Each chunk is the sink's to keep.
 */
export type ByteSink =
  | LocalFile
  | PipeWriterLike
  | FileHandleLike
  | BunFileLike
  | WritableStream<Uint8Array<ArrayBuffer>>
  | { readonly writable: WritableStream<Uint8Array<ArrayBuffer>> }
  | { write(chunk: Uint8Array<ArrayBuffer>): unknown; flush(): unknown; end(): unknown }
  | {
    write(chunk: Uint8Array<ArrayBuffer>, callback: (error?: Error | null) => void): unknown;
    end(callback: () => void): unknown;
    destroy(error?: Error): unknown;
    on(event: "error" | "close", listener: (error?: unknown) => void): unknown;
  };

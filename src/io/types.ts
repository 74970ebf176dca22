/**
 * The shape of a `Blob`. It covers the blobs of jsdom, node-fetch and other realms.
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
  /** Whether the file exists. */
  exists(): Promise<boolean>;
}

/**
 * The shape of a `PipeReader`. At run time only a real `PipeReader` is accepted.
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
 * The shape of a `PipeWriter`. At run time only a real `PipeWriter` is accepted.
 *
 * @internal
 */
export interface PipeWriterLike {
  /** Lends the pipe's memory. */
  getBuffer(minSize?: number): Uint8Array<ArrayBuffer>;
  /** Ends a pending flush. */
  cancelPendingFlush(): void;
}

/** The file that `localFile` returns. It is a {@link ByteSource} and a {@link ByteSink}. */
export interface LocalFile {
  /** The path that was passed to `localFile`. */
  readonly path: string | URL;
  /** Each access returns a new stream of the file's bytes. The first read opens the file. */
  readonly readable: ReadableStream<Uint8Array<ArrayBuffer>>;
  /**
   * Each access returns a new stream that writes to the file. The stream replaces the file on its
   * first write, or on close if nothing was written.
   */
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

/**
 * Opens a source lazily. The writer calls this function each time it needs the source's content.
 */
export type OpenSource = () => ByteSource | Promise<ByteSource>;

/**
 * Anything that Sluice can write bytes to. `{ writable }` covers `Deno.FsFile`, `Deno.Conn` and
 * `Deno.stdout`. The last two shapes are Bun's `FileSink` and Node's `Writable`. A sink may keep
 * the chunks that it is given.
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

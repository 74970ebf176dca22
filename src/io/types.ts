import type { PipeReader } from "../pipe/pipe_reader.ts";
import type { PipeWriter } from "../pipe/pipe_writer.ts";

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

import { describe } from "../../bytes/arguments.ts";
import { createByteStream } from "../../bytes/byte_stream.ts";
import { detach } from "../../bytes/settle.ts";
import type { SourceAdapter } from "../cursor.ts";
import { OPEN_SINK, SOURCE_ADAPTER } from "../adapter_keys.ts";
import type { Sink } from "../sinks/adapter.ts";
import { bytesInMemory } from "../sources/memory.ts";
import type { LocalFile } from "../types.ts";
import type { FilePath } from "./open_file.ts";
import { readPath, sizeOfFile, tryStat, writePath } from "./path_io.ts";

const fileSource: Omit<SourceAdapter<LocalFile>, "matches"> = {
  open: (file) => readPath(file.path),
  isRepeatable: () => true,
  size: (file) => sizeOfFile(file.path),
  declaredLength: (file) => tryStat(file.path)?.size || undefined,
};

class FileAtPath implements LocalFile {
  readonly path: FilePath;

  constructor(path: FilePath) {
    this.path = path;
  }

  get [SOURCE_ADAPTER](): typeof fileSource {
    return fileSource;
  }

  [OPEN_SINK](): Sink {
    return writePath(this.path);
  }

  get readable(): ReadableStream<Uint8Array<ArrayBuffer>> {
    const cursor = readPath(this.path);
    let unsent = new Uint8Array(0);
    return createByteStream({
      async pull(outlet) {
        if (unsent.length === 0) {
          const { done, value } = await cursor.next();
          if (done) return outlet.close();
          unsent = value as Uint8Array<ArrayBuffer>;
          cursor.readAhead?.();
        }
        unsent = unsent.subarray(outlet.send(unsent));
      },
      cancel: (reason) => cursor.cancel(reason),
    });
  }

  get writable(): WritableStream<Uint8Array> {
    const sink = writePath(this.path);
    return new WritableStream({
      async write(chunk) {
        try {
          const bytes = bytesInMemory(chunk);
          if (!bytes) throw new TypeError(`A file takes bytes, got ${describe(chunk)}`);
          await sink.write(bytes as Uint8Array<ArrayBuffer>);
        } catch (error) {
          // Abort the sink here: after a failed write, a `WritableStream` calls neither its `close`
          // nor its `abort` callback.
          detach(() => sink.abort(error));
          throw error;
        }
      },
      close: async () => void await sink.close(),
      abort: (reason) => detach(() => sink.abort(reason)),
    });
  }
}

/**
 * Makes the file at `path` usable as a source and a sink on Deno, Bun and Node. The file is not
 * opened until it is used. It can be read any number of times, in flat memory. Its size is known,
 * so `Content-Length` and progress work. As a sink it replaces the file. Inside a JSON value it is
 * written as base64, like a `Blob`.
 *
 * @example
 * ```ts
 * import { JsonWriter, localFile, parseValue } from "@sluice/sluice";
 *
 * const file = localFile(await Deno.makeTempFile());
 * await new JsonWriter(file).value({ id: 1 }).close();
 * console.log(await parseValue(file)); // { id: 1 }
 * await Deno.remove(file.path);
 * ```
 */
export function localFile(path: string | URL): LocalFile {
  if (typeof path === "string" ? path === "" : path?.protocol !== "file:") {
    const given = path?.toString === URL.prototype.toString ? String(path) : path;
    throw new TypeError(`path must be a file's path or a file: URL, got ${describe(given)}`);
  }
  return new FileAtPath(typeof path === "string" ? path : new URL(path));
}

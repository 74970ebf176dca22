import { denoVersion, type ZlibStream } from "../../bytes/runtime.ts";
import { FailureLatch } from "../../bytes/failure.ts";
import { ignore } from "../../bytes/settle.ts";

/**
 * Catches errors from the `write` method of the stream's native handle, and passes them to `fail`.
 * Otherwise, on Deno 2.9, a zstd error ends the process if the chunk has already filled an output
 * buffer. The handle keeps a second reference to `write` under a private key and calls that, so
 * that reference is the one to wrap.
 */
function catchNativeErrors({ _handle: handle }: ZlibStream, fail: (error: unknown) => void): void {
  const write = handle && Object.getPrototypeOf(handle).write;
  if (!write) return;
  for (const key of Reflect.ownKeys(handle)) {
    if (Reflect.get(handle, key) !== write) continue;
    Reflect.set(handle, key, (...args: unknown[]) => {
      try {
        write.apply(handle, args);
      } catch (error) {
        fail(error);
      }
    });
  }
}

/**
 * Runs a `node:zlib` stream one chunk at a time, so that it decodes no faster than its output is
 * read.
 */
export class ZlibCodec {
  #stream: ZlibStream;
  #failure = new FailureLatch();
  #hasEnded = false;
  #wake: () => void = ignore;

  constructor(stream: ZlibStream) {
    this.#stream = stream;
    stream.on("readable", () => this.#wake());
    stream.on("end", () => (this.#hasEnded = true, this.#wake()));
    const fail = (error: unknown): void => (this.#failure.fail(error), this.#wake());
    stream.on("error", fail);
    if (denoVersion()) catchNativeErrors(stream, (error) => (fail(error), stream.destroy()));
  }

  /**
   * Yields the output for `chunk`. Call it with no chunk at the end of the input. Returns the
   * number of bytes consumed, which is less than the chunk's length if the compressed data ended
   * inside it.
   */
  async *step(chunk?: Uint8Array): AsyncGenerator<Uint8Array, number> {
    const stream = this.#stream;
    const before = stream.bytesWritten;
    let isConsumed = false;
    if (chunk) stream.write(chunk, (error) => (isConsumed = !error, this.#wake()));
    else stream.end();
    for (;;) {
      const output = stream.read();
      if (output) {
        // Yield a plain `Uint8Array`, so that later code never has to handle a `Buffer` as well.
        yield new Uint8Array(output.buffer, output.byteOffset, output.length);
        continue;
      }
      this.#failure.throwIfFailed();
      if (isConsumed || this.#hasEnded) return stream.bytesWritten - before;
      await new Promise<void>((resolve) => this.#wake = resolve);
    }
  }

  destroy(): void {
    this.#stream.destroy();
  }
}

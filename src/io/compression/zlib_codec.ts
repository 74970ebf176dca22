import type { ZlibStream } from "../../bytes/runtime.ts";
import { FailureLatch } from "../../bytes/failure.ts";
import { ignore } from "../../bytes/settle.ts";

/** Runs a stream of `node:zlib` one chunk at a time, so that it is never ahead of its reader. */
export class ZlibCodec {
  #stream: ZlibStream;
  #failure = new FailureLatch();
  #hasEnded = false;
  #wake: () => void = ignore;

  constructor(stream: ZlibStream) {
    this.#stream = stream;
    stream.on("readable", () => this.#wake());
    stream.on("end", () => (this.#hasEnded = true, this.#wake()));
    stream.on("error", (error) => (this.#failure.fail(error), this.#wake()));
  }

  /**
   * Yields the output for `chunk`, or with no chunk, for the end of the input. Returns the number of
   * bytes used, which is less than the chunk's length if the compressed data ended inside it.
   */
  async *step(chunk?: Uint8Array): AsyncGenerator<Uint8Array, number> {
    const stream = this.#stream;
    const before = stream.bytesWritten;
    let isTaken = false;
    if (chunk) stream.write(chunk, (error) => (isTaken = !error, this.#wake()));
    else stream.end();
    for (;;) {
      const output = stream.read();
      if (output) {
        // A plain view, so that the code after this sees one class of bytes and no `Buffer`.
        yield new Uint8Array(output.buffer, output.byteOffset, output.length);
        continue;
      }
      this.#failure.throwIfFailed();
      if (isTaken || this.#hasEnded) return stream.bytesWritten - before;
      await new Promise<void>((resolve) => this.#wake = resolve);
    }
  }

  destroy(): void {
    this.#stream.destroy();
  }
}

/** gzip, through `node:zlib`. A `DecompressionStream` would refuse a second member. */
import { createGunzip, createGzip } from "node:zlib";
import { ignore } from "../../bytes/settle.ts";
import { codeOf, messageOf } from "../failures.ts";
import type { Chunks } from "./descriptors.ts";

const CHUNK_SIZE = 256 * 1024;

type Codec = ReturnType<typeof createGunzip | typeof createGzip>;

/** Works a zlib stream one chunk at a time, so that nothing is read ahead and no output is lost. */
class Steps {
  #codec: Codec;
  #wake: () => void = ignore;
  #failure: Error | undefined;
  #hasEnded = false;

  constructor(codec: Codec) {
    this.#codec = codec;
    codec.on("readable", () => this.#wake());
    codec.on("end", () => (this.#hasEnded = true, this.#wake()));
    codec.on("error", (error: Error) => (this.#failure = error, this.#wake()));
  }

  /** All that comes of `chunk`, or with none, of the end of the input. */
  async *step(chunk?: Uint8Array): Chunks {
    let isTaken = false;
    if (chunk) this.#codec.write(chunk, (error) => (isTaken = !error, this.#wake()));
    else this.#codec.end();
    while (true) {
      const output: Uint8Array | null = this.#codec.read();
      if (output) yield new Uint8Array(output.buffer, output.byteOffset, output.length);
      else if (this.#failure) throw this.#failure;
      else if (isTaken || this.#hasEnded) return;
      else await new Promise<void>((resolve) => this.#wake = resolve);
    }
  }

  /** Whether the codec has stopped, which an unpacker does at padding after the last member. */
  get hasEnded(): boolean {
    return this.#hasEnded;
  }
}

/** The content of every member in `chunks`. */
export async function* gunzip(chunks: Chunks): Chunks {
  const codec = createGunzip({ chunkSize: CHUNK_SIZE });
  const steps = new Steps(codec);
  let given = 0;
  try {
    for await (const chunk of chunks) {
      if (!steps.hasEnded) yield* steps.step(chunk);
      const unused = chunk.subarray(Math.max(0, codec.bytesWritten - given));
      if (unused.some((byte) => byte !== 0)) throw new Error("Other data follows the gzip data");
      given += chunk.length;
    }
    if (!steps.hasEnded) yield* steps.step();
  } catch (cause) {
    if (!codeOf(cause)?.startsWith("Z_")) throw cause;
    const problem = codeOf(cause) === "Z_BUF_ERROR" ? "cut short" : `damaged: ${messageOf(cause)}`;
    throw new Error(`The gzip data is ${problem}`, { cause });
  } finally {
    codec.destroy();
  }
}

/** Makes a function that packs a chunk into `write`, or with no chunk, ends the member. */
export function gzipInto(
  write: (bytes: Uint8Array) => void,
): (chunk?: Uint8Array) => Promise<void> {
  const steps = new Steps(createGzip({ chunkSize: CHUNK_SIZE }));
  return async (chunk) => {
    for await (const packed of steps.step(chunk)) write(packed);
  };
}

/**
 * The runtime's own decoders, wrapped so that all behave alike. Unwrapped, some accept truncated
 * data, or silently drop whatever follows the first compressed stream.
 */
import { nodeZlib, type ZlibStream } from "../../bytes/runtime.ts";
import { detach, ignore } from "../../bytes/settle.ts";
import { ZlibCodec } from "./zlib_codec.ts";

/** A compression format, by its name in `Content-Encoding`. */
export type Format = "gzip" | "deflate" | "br" | "zstd";

/** Decompresses one input. Throws if the input is truncated, damaged or followed by other data. */
export interface Decompressor {
  /** Yields the output for `chunk`. Call it with no chunk at the end of the input. */
  step(chunk?: Uint8Array): AsyncGenerator<Uint8Array, unknown>;
  destroy(): void;
}

const ZLIB_FUNCTIONS = {
  gzip: "createGunzip",
  deflate: "createInflate",
  br: "createBrotliDecompress",
  zstd: "createZstdDecompress",
} as const;
const OUTPUT_SIZE = 256 * 1024;
/**
 * The most bytes to pass to a `DecompressionStream` in one write. It is small, because the stream
 * may decompress a whole write into memory at once.
 */
const WEB_SLICE = 2048;
const PROBE_CONTENT = 0xa7;
/**
 * The two halves of the probe: a zstd frame whose content is the byte `PROBE_CONTENT`. `isComplete`
 * sends the halves separately. If the input ended inside a frame header and the probe came as one
 * chunk, libzstd would silently drop that truncated header.
 */
const PROBE_START = [0x28, 0xb5, 0x2f, 0xfd, 0x20];
const PROBE_END = [1, 9, 0, 0, PROBE_CONTENT];

function decodingError(format: Format, cause: unknown): Error {
  const { message } = cause as Error;
  // Match libzstd's own message, because Deno gives this error no code.
  const problem = message.includes("requires too much memory")
    ? "needs too large a window (over 128 MiB): unpack it with zstd -dc --long=31"
    : `is damaged: ${message}`;
  return new Error(`The ${format} data ${problem}`, { cause });
}

/**
 * Whether the Brotli or zstd input so far is complete. On Deno 2.9, these decoders report no error
 * for truncated data, so this feeds the decoder a small extra zstd frame, the probe. If the data
 * was complete, a Brotli decoder consumes none of the probe, and a zstd decoder decodes it as a new
 * frame.
 */
async function isComplete(codec: ZlibCodec, format: Format): Promise<boolean> {
  const start = await codec.step(Uint8Array.from(PROBE_START)).next();
  if (format === "br") return start.value === 0;
  if (start.value !== PROBE_START.length) return false;
  const { done, value } = await codec.step(Uint8Array.from(PROBE_END)).next();
  return !done && value.length === 1 && value[0] === PROBE_CONTENT;
}

function zlibDecoder(format: Format, create: () => ZlibStream): Decompressor {
  let codec = new ZlibCodec(create());
  /** Whether the compressed data has ended, so that only padding may follow. */
  let hasEnded = false;
  const cutShort = (): Error => new Error(`The ${format} data is cut short`);

  /** Like `codec.step`, but with clearer errors. */
  async function* run(chunk?: Uint8Array): AsyncGenerator<Uint8Array, number> {
    try {
      return yield* codec.step(chunk);
    } catch (cause) {
      throw (cause as { code?: unknown }).code === "Z_BUF_ERROR"
        ? cutShort()
        : decodingError(format, cause);
    }
  }

  async function* decodeChunk(chunk: Uint8Array): AsyncGenerator<Uint8Array> {
    let used = hasEnded ? 0 : yield* run(chunk);
    let rest = chunk.subarray(used);
    // `node:zlib` goes on to the next gzip member by itself, but may stop after one zstd frame. So
    // start a new codec for the remaining frames.
    while (format === "zstd" && used > 0 && rest.length > 0) {
      codec.destroy();
      codec = new ZlibCodec(create());
      rest = rest.subarray(used = yield* run(rest));
    }
    hasEnded ||= rest.length > 0;
    // Allow trailing zeros after gzip data, as the `gzip` command does. Tape and block devices pad
    // files with them.
    if (rest.some((byte) => byte !== 0 || format !== "gzip")) {
      throw new Error(`Other data follows the ${format} data`);
    }
  }

  async function* finish(): AsyncGenerator<Uint8Array> {
    if (format === "br" || format === "zstd") {
      if (!await isComplete(codec, format).catch(ignore)) throw cutShort();
    } else if (!hasEnded) yield* run();
  }

  return { step: (chunk) => chunk ? decodeChunk(chunk) : finish(), destroy: () => codec.destroy() };
}

function webDecoder(format: Format): Decompressor {
  const { readable, writable } = new DecompressionStream(format as "gzip");
  const reader = readable.getReader(), writer = writable.getWriter();
  let reading: Promise<{ value?: Uint8Array | undefined }> | undefined;

  /** Yields output until `written` settles. With no argument, yields all the remaining output. */
  async function* output(written?: Promise<void>): AsyncGenerator<Uint8Array> {
    for (;;) {
      reading ??= reader.read();
      const step = await (written ? Promise.race([reading, written]) : reading);
      if (!step?.value) return;
      reading = undefined;
      yield step.value;
    }
  }

  return {
    async *step(chunk) {
      try {
        for (let at = 0; chunk && at < chunk.length; at += WEB_SLICE) {
          yield* output(writer.write(new Uint8Array(chunk.subarray(at, at + WEB_SLICE))));
        }
        if (chunk) return;
        detach(() => writer.close());
        yield* output();
      } catch (cause) {
        throw decodingError(format, cause);
      }
    },
    destroy: () => detach(() => reader.cancel()),
  };
}

/**
 * Returns a factory for decoders of `format`, or `undefined` if this runtime has none. `node:zlib`
 * is preferred to `DecompressionStream`: it has more formats, reads concatenated gzip members, and
 * limits the size of each piece of output.
 */
export function findDecoder(format: Format): (() => Decompressor) | undefined {
  const create = nodeZlib()?.[ZLIB_FUNCTIONS[format]];
  if (create) return () => zlibDecoder(format, () => create({ chunkSize: OUTPUT_SIZE }));
  try {
    webDecoder(format).destroy();
    return () => webDecoder(format);
  } catch {
    return undefined;
  }
}

/** The `decompress` option: detecting gzip and zstd by their first bytes, and decoding them. */
import type { SourceCursor, Step } from "../cursor.ts";
import { toChunk } from "../sources/memory.ts";
import { findDecoder, type Format } from "./decoders.ts";
import { requestError, unpack, type UnpackOptions } from "./unpack.ts";

const LONGEST_MAGIC = 4;
/** The first bytes of each format. */
const MAGIC: readonly [Format, number[]][] = [
  ["gzip", [0x1f, 0x8b]],
  ["zstd", [0x28, 0xb5, 0x2f, 0xfd]],
  ["zstd", [0x50, 0x2a, 0x4d, 0x18]], // A skippable frame. Its first byte may be 0x50 to 0x5f.
];

/** Detects the format from the first bytes. Returns `undefined` if it needs more bytes. */
function formatOf(head: number[]): Format | "plain" | undefined {
  // Treat any first byte from 0x50 to 0x5f as 0x50.
  const bytes = head.map((byte, at) => at === 0 && byte >> 4 === 5 ? 0x50 : byte);
  for (const [format, magic] of MAGIC) {
    if (magic.every((byte, at) => byte === (bytes[at] ?? byte))) {
      return bytes.length >= magic.length ? format : undefined;
    }
  }
  return "plain";
}

/** Decompresses `input` if it is gzip or zstd. Any other input passes through unchanged. */
export function decompress(input: SourceCursor, options: UnpackOptions): SourceCursor {
  /**
   * The results of `input.next()` that were read to detect the format. `replay` returns them again.
   */
  const seen: Step[] = [];
  const replay: SourceCursor = {
    next: () => seen.shift() ?? input.next(),
    readAhead: () => void (seen.length === 0 && input.readAhead?.()),
    cancel: (reason) => input.cancel(reason),
    release: (unread, isLastUnused) => input.release(unread, isLastUnused || seen.length > 0),
  };
  /** The cursor to read from, once the format is known. */
  let output: SourceCursor | undefined;
  let isStopped = false;

  async function detect(): Promise<Format | "plain"> {
    for (const head: number[] = [];;) {
      const step = await input.next();
      const chunk = step.done ? undefined : toChunk(step.value);
      if (chunk?.length === 0 && !isStopped) continue;
      const isBytes = typeof chunk === "object" && !isStopped;
      if (isBytes) head.push(...chunk.subarray(0, LONGEST_MAGIC));
      const format = isBytes ? formatOf(head) : "plain";
      // If the format is still unknown, copy the chunk: the next read may reuse its memory.
      seen.push(format ? step : { value: new Uint8Array(chunk as Uint8Array) });
      if (format) return format;
    }
  }

  async function start(): Promise<Step> {
    const format = await detect();
    if (format === "plain") return (output = replay).next();
    const createDecoder = findDecoder(format);
    if (createDecoder) return (output = unpack(replay, format, createDecoder, options)).next();
    const problem = `is ${format}, and this runtime has no decoder for that`;
    const error = options.isRequest
      ? requestError(415, `its body ${problem}`)
      : new TypeError(`The input ${problem}: use Deno, Bun, or Node 22.15 or later`);
    if (!options.preventCancel) input.cancel(error);
    throw error;
  }

  const stopDetecting = (): SourceCursor => (isStopped = true, output ?? replay);
  return {
    next: () => output ? output.next() : start(),
    readAhead: () => (output ?? replay).readAhead?.(),
    cancel: (reason) => stopDetecting().cancel(reason),
    release: (unread, isLastUnused) => stopDetecting().release(unread, isLastUnused),
  };
}

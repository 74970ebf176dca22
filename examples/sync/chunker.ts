/**
 * Cuts bytes where their content says so, and not at fixed offsets, so that an insertion changes
 * only the chunks around it.
 */
import { type ByteSource, PipeReader } from "../../mod.ts";

const MIN_SIZE = 16 * 1024;
const MAX_SIZE = 128 * 1024;

/** Fixed noise for each byte value. Both sides must have the same. */
const GEAR = Int32Array.from({ length: 256 }, (_, byte) => {
  const mixed = Math.imul(byte + 1, 0x9e3779b1);
  return Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b);
});

/** Yields the chunks of `source`, each borrowed until the next. */
export async function* chunksOf(source: ByteSource): AsyncGenerator<Uint8Array> {
  using reader = PipeReader.from(source);
  for (;;) {
    const { buffer } = await reader.read({ min: MAX_SIZE });
    if (buffer.length === 0) return;
    const size = chunkSize(buffer);
    yield buffer.subarray(0, size);
    reader.advance(size);
  }
}

// The hash depends on the last 32 bytes alone. Its top 14 bits are zero once in 16 KiB.
function chunkSize(bytes: Uint8Array): number {
  const end = Math.min(bytes.length, MAX_SIZE);
  for (let at = MIN_SIZE, hash = 0; at < end; at++) {
    hash = ((hash << 1) + GEAR[bytes[at]!]!) | 0;
    if (hash >>> 18 === 0) return at + 1;
  }
  return end;
}

/**
 * Cuts a file into chunks by content, so that an insertion changes only the chunks around it. The
 * checksums of stored files depend on every constant here, so docs/asset-format.md fixes their
 * values.
 */
import { MAX_CHUNK_SIZE } from "./list.ts";

const MIN_CHUNK_SIZE = 131072;
/**
 * Each step shifts the hash left by one bit, so the hash depends only on this many of the latest
 * bytes.
 */
const WINDOW_SIZE = 32;
/** A chunk may end where the top 17 bits of the hash are 0, on average once in 128 KiB. */
const BOUNDARY_MASK = ~0x7fff;

/** A pseudo-random number for each value of a byte. */
const GEAR = /* @__PURE__ */ Int32Array.from({ length: 256 }, (_, byte) => {
  let x = Math.imul(byte + 1, 0x9e3779b9);
  x = Math.imul(x ^ (x >>> 16), 0x85ebca6b);
  x = Math.imul(x ^ (x >>> 13), 0xc2b2ae35);
  return x ^ (x >>> 16);
});

/** Finds where chunks end, in input that may be split anywhere. */
export class Chunker {
  /** The size of the current chunk so far. */
  #size = 0;
  #hash = 0;

  /**
   * Returns the offset in `bytes` where the current chunk ends, or 0 if the chunk continues beyond
   * `bytes`.
   */
  scan(bytes: Uint8Array): number {
    const size = this.#size;
    const end = Math.min(bytes.length, MAX_CHUNK_SIZE - size);
    const firstTested = Math.min(MIN_CHUNK_SIZE - 1 - size, end);
    let hash = this.#hash;
    // The hash is first tested at `MIN_CHUNK_SIZE`. Only the `WINDOW_SIZE` bytes before that point
    // affect it, so skip the earlier bytes.
    let at = Math.max(0, MIN_CHUNK_SIZE - WINDOW_SIZE - size);
    for (; at < firstTested; at++) hash = (hash << 1) + GEAR[bytes[at]!]! | 0;
    for (; at < end; at++) {
      hash = (hash << 1) + GEAR[bytes[at]!]! | 0;
      if ((hash & BOUNDARY_MASK) === 0) return this.#cut(at + 1);
    }
    if (size + end === MAX_CHUNK_SIZE) return this.#cut(end);
    this.#size = size + end;
    this.#hash = hash;
    return 0;
  }

  #cut(count: number): number {
    this.#size = this.#hash = 0;
    return count;
  }
}

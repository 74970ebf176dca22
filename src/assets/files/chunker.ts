/**
 * Cuts a file into chunks by content, so that an insertion changes only the chunks around it. Every
 * constant here decides the checksums of stored files, and is fixed by docs/asset-format.md.
 */
import { MAX_CHUNK_SIZE } from "./list.ts";

const MIN_CHUNK_SIZE = 131072;
/** Each step shifts the hash left by one bit, so it depends only on this many recent bytes. */
const WINDOW_SIZE = 32;
/** A chunk may end where the top 17 bits of the hash are 0, which is once in 128 KiB. */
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

  /** Returns how many of `bytes` complete the current chunk, or 0 if it goes on past them. */
  scan(bytes: Uint8Array): number {
    const size = this.#size;
    const end = Math.min(bytes.length, MAX_CHUNK_SIZE - size);
    const firstTested = Math.min(MIN_CHUNK_SIZE - 1 - size, end);
    let hash = this.#hash;
    // The bytes before the first window can't affect any hash that is tested, so they are not read.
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

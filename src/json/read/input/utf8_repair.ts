import { join } from "../../../bytes/copying.ts";
import { ByteQueue, NO_BYTES } from "../../../bytes/byte_queue.ts";
import { validPrefixLength, wholeSequencesEnd } from "../../../bytes/utf8.ts";
import { validUtf8End } from "../../../kernels/portable/utf8.ts";
import type { Repairs } from "../../scan/byte_input.ts";

const REPLACEMENT = /* @__PURE__ */ Uint8Array.of(0xef, 0xbf, 0xbd);

/** A fast test. True means that a piece needs no repair, and false that it may need one. */
export type CleanCheck = (bytes: Uint8Array) => boolean;

/** Replaces bad UTF-8 as `TextDecoder` does, and records how each replacement shifts offsets. */
export class Utf8Repair implements Repairs {
  hasRepaired = false;
  #held: Uint8Array = NO_BYTES;
  #output = new ByteQueue();
  /** The offset of the next byte of output. */
  #offset: number;
  /** The offset after each replacement, and how many bytes the replacements had added by then. */
  #ends: number[] = [0];
  #growth: number[] = [0];
  #isClean: CleanCheck | undefined;

  constructor(offset: number, isClean: CleanCheck | undefined) {
    this.#isClean = isClean;
    this.#offset = offset;
  }

  /** Repairs the next piece. At the end, pass `undefined` to flush. The result is *borrowed*. */
  repair(piece: Uint8Array | undefined): Uint8Array {
    const bytes = join(this.#held, piece ?? NO_BYTES);
    const end = piece ? wholeSequencesEnd(bytes, 0, bytes.length) : bytes.length;
    this.#held = end < bytes.length ? new Uint8Array(bytes.subarray(end)) : NO_BYTES;
    const goodEnd = this.#isClean?.(bytes.subarray(0, end)) ? end : validUtf8End(bytes, 0, end);
    const result = goodEnd === end ? bytes.subarray(0, end) : this.#replace(bytes, goodEnd, end);
    this.#offset += result.length;
    return result;
  }

  inputOffset(offset: number): number {
    return offset - this.#growth[this.#indexOf(offset)]!;
  }

  forget(offset: number): void {
    const count = this.#indexOf(offset);
    if (count * 2 < this.#ends.length) return;
    this.#ends.splice(0, count);
    this.#growth.splice(0, count);
  }

  /** The index in `#ends` of the last replacement that ends at or before `offset`. */
  #indexOf(offset: number): number {
    let low = 0;
    for (let high = this.#ends.length; high - low > 1;) {
      const middle = (low + high) >> 1;
      if (this.#ends[middle]! <= offset) low = middle;
      else high = middle;
    }
    return low;
  }

  #replace(bytes: Uint8Array, firstBad: number, end: number): Uint8Array {
    const output = this.#output;
    output.start = output.end;
    this.hasRepaired = true;
    for (let at = 0, bad = firstBad; at < end; bad = validUtf8End(bytes, at, end)) {
      if (bad > at) output.push(bytes.subarray(at, bad));
      if (bad === end) break;
      const size = Math.max(1, validPrefixLength(bytes, bad, end));
      output.push(REPLACEMENT);
      this.#ends.push(this.#offset + output.length);
      this.#growth.push(this.#growth.at(-1)! + REPLACEMENT.length - size);
      at = bad + size;
    }
    return output.bytes.subarray(output.start, output.end);
  }
}

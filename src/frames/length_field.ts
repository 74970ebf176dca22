import { checkRange, choiceOption, describe } from "../bytes/arguments.ts";
import { copySpan } from "../bytes/copying.ts";
import { badPrefix } from "./frame_error.ts";
import type { PrefixFormat } from "./prefix_format.ts";
import type { FrameOptions } from "./types.ts";

type Description = Extract<FrameOptions["prefix"], object>;

const MEMBERS = ["size", "littleEndian", "offset", "adjust"];
const MAX_OFFSET = 65536;
const MAX_ADJUST = 0x7fffffff;

/**
 * A custom length field, for when the `prefix` option is an object. For example, with
 * `{ size: 4, offset: 1, adjust: -4 }`:
 *
 * ```text
 * frame   51 00 00 00 06 61 00      a tag byte, the length 6, then 6 - 4 = 2 bytes
 * body    51             61 00
 * ```
 */
export class LengthField implements PrefixFormat {
  readonly maxSize: number;
  readonly tagSize: number;
  length = 0;
  #size: number;
  #isLittleEndian: boolean;
  #adjust: number;
  #maxValue: number;

  constructor(description: Description) {
    // Refuse unknown members: ignoring one such as `endian` would corrupt every frame.
    for (const key of Object.keys(description)) choiceOption("A member of prefix", key, MEMBERS);
    const { size, littleEndian, offset = 0, adjust = 0 } = description;
    if (![1, 2, 3, 4, 8].includes(size)) {
      throw new RangeError(`prefix.size must be 1, 2, 3, 4 or 8, got ${describe(size)}`);
    }
    checkRange("prefix.offset", offset, 0, MAX_OFFSET);
    checkRange("prefix.adjust", adjust, -MAX_ADJUST, MAX_ADJUST);
    this.#isLittleEndian = choiceOption("prefix.littleEndian", littleEndian, [false, true]);
    this.#size = size;
    this.#adjust = adjust;
    this.#maxValue = 256 ** size - 1;
    this.tagSize = offset;
    this.maxSize = offset + size;
  }

  read(bytes: Uint8Array, at: number, end: number, frameOffset: number): number {
    if (end - at < this.maxSize) return 0;
    // A value above 2 ** 53 is rounded, which is harmless because it exceeds every limit.
    let value = 0;
    for (let digit = this.#size - 1; digit >= 0; digit--) {
      value = value * 256 + bytes[at + this.#positionOf(digit)]!;
    }
    this.length = value + this.#adjust;
    if (this.length >= 0) return this.maxSize;
    throw badPrefix(frameOffset, `states a length of ${value}, expected at least ${-this.#adjust}`);
  }

  write(body: Uint8Array, bytes: Uint8Array): number {
    const uncountedSize = this.tagSize + this.#adjust;
    let value = body.length - uncountedSize;
    if (body.length < this.tagSize || value < 0 || value > this.#maxValue) {
      const wanted = value > this.#maxValue
        ? `at most ${this.#maxValue + uncountedSize}`
        : `at least ${Math.max(uncountedSize, this.tagSize)}`;
      throw new RangeError(`With this prefix a body must have ${wanted} bytes, got ${body.length}`);
    }
    copySpan(body, 0, this.tagSize, bytes, 0);
    for (let digit = 0; digit < this.#size; digit++) {
      bytes[this.#positionOf(digit)] = value;
      value = Math.floor(value / 256);
    }
    return this.maxSize;
  }

  /** The position in the prefix of one byte of the length. Digit 0 is the least significant. */
  #positionOf(digit: number): number {
    return this.#isLittleEndian ? this.tagSize + digit : this.maxSize - 1 - digit;
  }
}

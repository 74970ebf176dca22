import { CLOSE_BRACKET, COMMA, OPEN_BRACKET } from "../../../bytes/ascii.ts";
import { allocateStaggered, copySpan } from "../../../bytes/copying.ts";
import type { TokenCursor } from "../../scan/token_cursor.ts";
import { parseRange } from "./value_builder.ts";

/** The most bytes that may be added at once. */
export const MAX_RUN_SIZE = 65536;
const SCRATCH_SIZE = 2 * MAX_RUN_SIZE;

let scratch: Uint8Array | undefined;

/** Ranges of the window that one call of `JSON.parse` is to build, before the cursor advances. */
export class Batch {
  #cursor: TokenCursor;
  /** Each range's start and end. The start is inverted if the range goes on with the one before. */
  #ranges: number[] = [];
  #length = 0;
  #size = 0;

  constructor(cursor: TokenCursor) {
    this.#cursor = cursor;
  }

  get isEmpty(): boolean {
    return this.#length === 0;
  }

  hasRoomFor(size: number): boolean {
    return this.#size + size + 2 <= SCRATCH_SIZE;
  }

  /** Adds a value, or several with commas between them. */
  add(start: number, end: number): void {
    this.#size += end - start + 1;
    this.#ranges[this.#length++] = start;
    this.#ranges[this.#length++] = end;
  }

  /** Leaves a later part of the last range out. */
  cut(start: number, end: number): void {
    const ranges = this.#ranges;
    const rest = ranges[this.#length - 1]!;
    this.#size -= end - start;
    ranges[this.#length - 1] = start;
    ranges[this.#length++] = ~end;
    ranges[this.#length++] = rest;
  }

  /** Builds the values, and starts afresh. */
  take(): unknown[] {
    const { bytes } = this.#cursor;
    const ranges = this.#ranges;
    const target = scratch ??= allocateStaggered(SCRATCH_SIZE);
    let at = 0;
    for (let i = 0; i < this.#length; i += 2) {
      let start = ranges[i]!;
      if (start < 0) start = ~start;
      else target[at++] = COMMA;
      at = copySpan(bytes, start, ranges[i + 1]!, target, at);
    }
    target[0] = OPEN_BRACKET;
    target[at++] = CLOSE_BRACKET;
    this.#length = this.#size = 0;
    return parseRange(target, 0, at) as unknown[];
  }
}

import { MAX_INPUT } from "../../kernels/codes.ts";
import type { TokenCursor } from "../scan/token_cursor.ts";

const NOT_HELD = -1;

/**
 * The text between the previous token and the next child's value: white space, comments, a comma
 * and, for a member, its key. It can't be written until the child is known to be kept.
 */
export class Gap {
  start = 0;
  /** The offsets of a member's key, with its quotes. */
  keyStart = 0;
  keyEnd = -1;
  #cursor: TokenCursor;
  /** The offset of the white space that is held while more input is awaited. */
  #heldFrom = NOT_HELD;

  constructor(cursor: TokenCursor) {
    this.#cursor = cursor;
  }

  /** Reads the offsets from the cursor, which must be before a child or before a member's value. */
  update(): void {
    const cursor = this.#cursor;
    const { consumed } = cursor;
    if (consumed === this.keyEnd) return;
    if (!cursor.isAfterKey) return void (this.start = consumed);
    this.start = cursor.consumedBefore;
    this.keyStart = cursor.lastOffset;
    this.keyEnd = consumed;
  }

  /** Returns the offset from which the cursor must keep its bytes while it reads on. */
  hold(isVerbatim: boolean): number {
    const { consumed } = this.#cursor;
    // A fresh layout needs only the key, and the byte before the child, which may be its comma.
    if (!isVerbatim && consumed !== this.keyEnd) return this.#end - 1;
    this.#heldFrom = consumed;
    return isVerbatim ? this.start : this.keyStart - 1;
  }

  /**
   * Checks the held white space against `maxValueSize`. A gap that fits in one scan is always
   * allowed: whether it is held depends on the chunks, and an error must not.
   */
  checkSize(): void {
    const start = this.#heldFrom;
    this.#heldFrom = NOT_HELD;
    if (start !== NOT_HELD && this.#end - start > MAX_INPUT) {
      this.#cursor.checkSize(start, this.#end);
    }
  }

  /** How far the white space after the last token is known to reach. */
  get #end(): number {
    return this.#cursor.peek() < 0 ? this.#cursor.gapEnd : this.#cursor.nextOffset;
  }
}

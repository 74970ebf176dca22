import { MAX_INPUT } from "../../kernels/codes.ts";
import type { TokenCursor } from "../scan/token_cursor.ts";

const NOT_HELD = -1;

/**
 * The text between the previous token and the next child's value: white space, comments, a comma
 * and, for a member, its key. It can't be written until the child is known to be kept.
 */
export class Gap {
  /** The input offset at which the gap begins. */
  start = 0;
  /** The offsets of a member's key, with its quotes. */
  keyStart = 0;
  keyEnd = -1;
  #cursor: TokenCursor;
  #isVerbatim: boolean;
  /** The offset from which `hold` keeps white space in the window, for `checkSize`. */
  #heldFrom = NOT_HELD;

  /** `isVerbatim` says that the layout copies the whole gap, and not only its key. */
  constructor(cursor: TokenCursor, isVerbatim: boolean) {
    this.#cursor = cursor;
    this.#isVerbatim = isVerbatim;
  }

  /** Reads the offsets from the cursor. Call it each time the matcher stops inside a container. */
  update(): void {
    const cursor = this.#cursor;
    const { consumed } = cursor;
    // The cursor is still after the same key, whose token may have left the window by now.
    if (consumed === this.keyEnd) return;
    if (!cursor.isAfterKey) return void (this.start = consumed);
    this.start = cursor.consumedBefore;
    this.keyStart = cursor.lastOffset;
    this.keyEnd = consumed;
  }

  /** Returns the offset from which the cursor must keep its bytes while it reads more input. */
  hold(): number {
    const { consumed } = this.#cursor;
    // A fresh layout needs only the key, and the byte before the child, which may be its comma.
    if (!this.#isVerbatim && consumed !== this.keyEnd) return this.#end - 1;
    this.#heldFrom = consumed;
    return this.#isVerbatim ? this.start : this.keyStart - 1;
  }

  /**
   * Checks the held white space against `maxValueSize`. A gap that fits in one scan is always
   * allowed. Such a gap is held only if a chunk ends inside it, and errors must not depend on that.
   */
  checkSize(): void {
    const start = this.#heldFrom;
    this.#heldFrom = NOT_HELD;
    if (start !== NOT_HELD && this.#end - start > MAX_INPUT) {
      this.#cursor.checkSize(start, this.#end);
    }
  }

  /** The end of the white space after the last token, as far as the input has been scanned. */
  get #end(): number {
    return this.#cursor.peek() < 0 ? this.#cursor.gapEnd : this.#cursor.nextOffset;
  }
}

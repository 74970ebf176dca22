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
  /** The offset of the white space that `hold` is keeping in the cursor's buffer. */
  #heldFrom = NOT_HELD;

  /** Set `isVerbatim` if the layout copies the whole gap. Otherwise only the key is copied. */
  constructor(cursor: TokenCursor, isVerbatim: boolean) {
    this.#cursor = cursor;
    this.#isVerbatim = isVerbatim;
  }

  /** Reads the offsets from the cursor. Call it each time the matcher stops inside a container. */
  update(): void {
    const cursor = this.#cursor;
    const { consumed } = cursor;
    // If the cursor is still just past the same key, keep the saved offsets. They can't be read
    // again, since the cursor may have dropped the key's token.
    if (consumed === this.keyEnd) return;
    if (!cursor.isAfterKey) return void (this.start = consumed);
    this.start = cursor.consumedBefore;
    this.keyStart = cursor.lastOffset;
    this.keyEnd = consumed;
  }

  /** Returns the offset from which the cursor must keep its bytes while it reads more input. */
  hold(): number {
    const { consumed } = this.#cursor;
    // `FreshLayout` needs only a member's key, and the byte before the child, which may be a comma.
    // So if no key has been read, keep just the last byte of the gap.
    if (!this.#isVerbatim && consumed !== this.keyEnd) return this.#end - 1;
    this.#heldFrom = consumed;
    return this.#isVerbatim ? this.start : this.keyStart - 1;
  }

  /**
   * Throws if the held white space exceeds both `maxValueSize` and `MAX_INPUT`. A gap is held only
   * when a chunk of input ends inside it. So without the `MAX_INPUT` allowance, a short gap would
   * pass or fail depending on the chunking.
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

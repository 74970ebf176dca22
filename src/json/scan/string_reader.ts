import { BACKSLASH } from "../../bytes/ascii.ts";
import { endsInHighSurrogate } from "../../bytes/utf8.ts";
import { decodeString, unescape } from "./text/decode_string.ts";
import type { BasicCursor } from "./basic_cursor.ts";

/** Reads the cursor's next string piece by piece, so that the whole string is never buffered. */
export class StringReader {
  /** The current piece, as a range of the cursor's bytes. It splits no escape or UTF-8 sequence. */
  start = 0;
  end = 0;
  isFinished = false;
  #cursor: BasicCursor;
  #offset: number;
  #isEscaped = false;
  #heldSurrogate = "";

  constructor(cursor: BasicCursor) {
    this.#cursor = cursor;
    this.#offset = cursor.nextOffset + 1;
  }

  /** Moves to the next piece, which is all that has arrived of the string since the last call. */
  advance(): void {
    const cursor = this.#cursor;
    const { base } = cursor;
    this.isFinished = cursor.hasToken;
    this.start = this.#offset - base;
    this.end = this.isFinished ? cursor.tokenEnd - 1 : cursor.reached - base;
    this.#isEscaped = cursor.isComplex;
    this.#offset = base + this.end;
    if (this.isFinished) cursor.take();
    else cursor.streamToken();
  }

  /**
   * Advances, and returns the piece as text. If the piece ends in the first half of a surrogate
   * pair, that half is returned with the next piece instead.
   */
  next(): string {
    const from = this.#offset;
    this.advance();
    const original = this.#cursor.textAt(from, this.#offset);
    let text = original ?? decodeString(this.#cursor.bytes, this.start, this.end, this.#isEscaped);
    // Without a `\u` escape, a piece can't end in half of a surrogate pair.
    if (!this.#isEscaped) return text;
    if (original) text = unescape(original);
    text = this.#heldSurrogate + text;
    const mayBeCut = this.end === this.start || this.#cursor.bytes[this.end - 6] === BACKSLASH;
    const isCut = mayBeCut && !this.isFinished && endsInHighSurrogate(text);
    this.#heldSurrogate = isCut ? text.slice(-1) : "";
    return isCut ? text.slice(0, -1) : text;
  }
}

import { BACKSLASH } from "../../bytes/ascii.ts";
import { endsInHighSurrogate } from "../../bytes/utf8.ts";
import { decodeString, unescape } from "./text/decode_string.ts";
import type { TokenCursor } from "./token_cursor.ts";

/** Reads the next string in pieces, one for each `advance` of the cursor, without holding it. */
export class StringRun {
  /** The last piece, as a range of the cursor's bytes. It cuts no escape and no UTF-8 sequence. */
  start = 0;
  end = 0;
  isFinished = false;
  #cursor: TokenCursor;
  #offset: number;
  #isEscaped = false;
  #surrogate = "";

  constructor(cursor: TokenCursor) {
    this.#cursor = cursor;
    this.#offset = cursor.nextOffset + 1;
  }

  /** Takes all that has arrived of the string as the next piece. */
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

  /** Advances, and returns the piece as text that cuts no surrogate pair. */
  nextText(): string {
    const from = this.#offset;
    this.advance();
    const original = this.#cursor.textAt(from, this.#offset);
    let text = original ?? decodeString(this.#cursor.bytes, this.start, this.end, this.#isEscaped);
    // Only an escape can encode half of a pair.
    if (!this.#isEscaped) return text;
    if (original) text = unescape(original);
    text = this.#surrogate + text;
    const mayBeCut = this.end === this.start || this.#cursor.bytes[this.end - 6] === BACKSLASH;
    const isCut = mayBeCut && !this.isFinished && endsInHighSurrogate(text);
    this.#surrogate = isCut ? text.slice(-1) : "";
    return isCut ? text.slice(0, -1) : text;
  }
}

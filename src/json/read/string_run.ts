import { endsInHighSurrogate } from "../../bytes/utf8.ts";
import * as $ from "../../kernels/codes.ts";
import { decodeString } from "../decode_string.ts";
import type { TokenWindow } from "../token_window.ts";

/** Goes through the string that comes next in a window, a piece for each `step`, holding none. */
export class StringRun {
  /** The last piece, as a range of the window's bytes. It cuts no escape and no UTF-8 sequence. */
  start = 0;
  end = 0;
  isFinished = false;
  #window: TokenWindow;
  #offset: number;
  #isEscaped = false;
  #surrogate = "";

  constructor(window: TokenWindow) {
    this.#window = window;
    this.#offset = window.nextOffset + 1;
  }

  /** Moves on to all that the window has of the string, and at its end, past it. */
  advance(): void {
    const window = this.#window;
    const { tape, tapeLength, stop, complex } = window.scan;
    this.isFinished = window.holdsTokens = window.index < tapeLength;
    this.start = this.#offset - window.base;
    this.end = this.isFinished ? tape[window.index + 2]! - 1 : stop;
    this.#isEscaped = (this.isFinished ? tape[window.index]! : complex) >= $.COMPLEX;
    this.#offset = window.base + this.end;
    if (this.isFinished) window.index += $.ENTRY_SIZE;
  }

  /** Advances, and returns the piece as text that cuts no surrogate pair. */
  nextText(): string {
    this.advance();
    const text = this.#surrogate +
      decodeString(this.#window.bytes, this.start, this.end, this.#isEscaped);
    // Only an escape can spell half of a pair.
    const mayBeCut = !this.isFinished && this.#isEscaped;
    const isCut = mayBeCut && endsInHighSurrogate(text);
    this.#surrogate = isCut ? text.slice(-1) : "";
    return isCut ? text.slice(0, -1) : text;
  }
}

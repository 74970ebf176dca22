import { NO_BYTES } from "../../bytes/byte_queue.ts";
import * as $ from "../../kernels/codes.ts";
import { decodeKey, decodeString } from "../decode_string.ts";
import type { Path } from "../location.ts";
import type { TokenWindow } from "../token_window.ts";

const MAX_KEPT_COPY = 65536;

/** The current token of a window. There is one for each reader, so a token allocates nothing. */
export class TokenCell {
  kind = 0;
  /** A string has an escape, or a number has a fraction or an exponent. */
  isComplex = false;
  offset = 0;
  depth = 0;
  /** The token's content: without its quotes or comment marks. */
  bytes: Uint8Array<ArrayBuffer> = NO_BYTES;
  start = 0;
  end = 0;
  #window: TokenWindow;
  /** The tape position after the token, or 0 once that tape is gone. */
  #after = 0;
  #path: Path = [];
  #copy: Uint8Array<ArrayBuffer> = NO_BYTES;

  constructor(window: TokenWindow) {
    this.#window = window;
    window.onRetire = () => this.#detach();
  }

  /** Takes the next token on the tape. False if there is none. */
  load(): boolean {
    const window = this.#window;
    const { tape, tapeLength } = window.scan;
    const at = window.index;
    if (at >= tapeLength) return false;
    const kind = tape[at]! & $.KIND_MASK;
    const offset = window.base + tape[at + 1]!;
    let start = tape[at + 1]!, end = tape[at + 2]!, depth = window.depth;
    if (kind <= $.BEGIN_ARRAY) {
      end = start + 1;
      window.depth++;
    } else if (kind <= $.END_ARRAY) {
      depth = --window.depth;
    } else {
      if (end - start > window.maxValueSize) window.checkSize(offset, window.base + end);
      if (kind <= $.STRING) {
        start++;
        end--;
      } else if (kind === $.COMMENT) {
        if (window.bytes[start + 1] === 42) end -= 2;
        start += 2;
      }
    }
    this.kind = kind;
    this.isComplex = tape[at]! >= $.COMPLEX;
    this.offset = offset;
    this.depth = depth;
    this.bytes = window.bytes;
    this.start = start;
    this.end = end;
    this.#after = window.index = at + $.ENTRY_SIZE;
    return true;
  }

  get path(): Path {
    if (this.#after === 0) return this.#path;
    // A comment belongs to its container.
    return this.#window.path(this.#after, Math.max(0, this.depth - +(this.kind === $.COMMENT)));
  }

  /** The content as a string, unescaped. */
  get text(): string {
    const { bytes, start, end, kind } = this;
    if (kind === $.KEY) return decodeKey(bytes, start, end, this.isComplex);
    return decodeString(bytes, start, end, this.isComplex && kind === $.STRING);
  }

  /** Keeps the token whole although the window moves on, as it does in `peek`. */
  #detach(): void {
    if (this.#after === 0) return;
    this.#path = this.path;
    this.#after = 0;
    const length = this.end - this.start;
    if (this.#copy.length < length || this.#copy.length > MAX_KEPT_COPY) {
      this.#copy = new Uint8Array(Math.max(length, 64));
    }
    this.#copy.set(this.bytes.subarray(this.start, this.end));
    this.bytes = this.#copy;
    this.start = 0;
    this.end = length;
  }
}

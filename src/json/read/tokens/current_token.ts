import { ASTERISK } from "../../../bytes/ascii.ts";
import { NO_BYTES } from "../../../bytes/byte_queue.ts";
import * as $ from "../../../kernels/codes.ts";
import type { Path } from "../../location.ts";
import { decodeKey, decodeString } from "../../scan/text/decode_string.ts";
import type { TokenCursor } from "../../scan/token_cursor.ts";

const MAX_KEPT_COPY = 65536;

/**
 * The token that a reader took last. The object is reused, so reading a token allocates nothing.
 */
export class CurrentToken {
  kind = 0;
  /** Whether a string has an escape, or a number has a fraction or an exponent. */
  isComplex = false;
  offset = 0;
  depth = 0;
  /** The token's content: without its quotes or comment marks. */
  bytes: Uint8Array<ArrayBuffer> = NO_BYTES;
  start = 0;
  end = 0;
  readonly cursor: TokenCursor;
  /** Computed when first asked for, or just before the window drops the token. */
  #path: Path | undefined = [];
  /** The cursor's position just after it took this token. */
  #positionAfter = 0;
  #isCopied = true;
  #copy: Uint8Array<ArrayBuffer> = NO_BYTES;

  constructor(cursor: TokenCursor) {
    this.cursor = cursor;
    cursor.beforeDrop(() => this.#copyOut());
  }

  /** Takes the cursor's next token. Returns false if no complete token is buffered. */
  load(): boolean {
    const { cursor } = this;
    if (!cursor.hasToken) return false;
    const kind = cursor.peek();
    const { bytes, base, depth } = cursor;
    let start = cursor.tokenStart, end = cursor.tokenEnd;
    const offset = base + start;
    if (kind > $.END_ARRAY) {
      if (end - start > cursor.maxValueSize) cursor.checkSize(offset, base + end);
      if (kind <= $.STRING) {
        start++;
        end--;
      } else if (kind === $.COMMENT) {
        if (bytes[start + 1] === ASTERISK) end -= 2;
        start += 2;
      }
    }
    this.kind = kind;
    this.isComplex = cursor.isComplex;
    this.offset = cursor.inputOffset(offset);
    this.depth = kind === $.END_OBJECT || kind === $.END_ARRAY ? depth - 1 : depth;
    this.bytes = bytes;
    this.start = start;
    this.end = end;
    this.#path = undefined;
    this.#isCopied = false;
    cursor.take();
    this.#positionAfter = cursor.position;
    return true;
  }

  get path(): Path {
    // A comment belongs to its container.
    const length = Math.max(0, this.depth - +(this.kind === $.COMMENT));
    return this.#path ??= this.cursor.pathAt(this.#positionAfter, length);
  }

  /** The content as a string, unescaped. */
  get text(): string {
    const { bytes, start, end, kind } = this;
    if (kind === $.KEY) return decodeKey(bytes, start, end, this.isComplex);
    return decodeString(bytes, start, end, this.isComplex && kind === $.STRING);
  }

  /**
   * Copies the token before the window drops its bytes. The token must stay valid while
   * `JsonReader.peek` reads more input.
   */
  #copyOut(): void {
    if (this.#isCopied) return;
    this.#isCopied = true;
    this.#path = this.path;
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

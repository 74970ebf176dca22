import { describe } from "../bytes/arguments.ts";
import { CARRIAGE_RETURN as CR, COLON, LINE_FEED as LF } from "../bytes/ascii.ts";
import { decoder } from "../bytes/utf8.ts";
import { badPrefix } from "./frame_error.ts";
import type { PrefixFormat } from "./prefix_format.ts";

const MAX_HEADER_SIZE = 8192;
const NAME = "content-length";

/**
 * The header of the Language Server and Debug Adapter protocols: lines of `Name: value` that each
 * end in CR LF, and then an empty line. `Content-Length` is required, and other headers are
 * ignored.
 *
 * Each byte is checked as it arrives, so stray text fails at once instead of waiting for an empty
 * line that may never come.
 */
export class ContentLengthHeader implements PrefixFormat {
  readonly maxSize = 32;
  readonly tagSize = 0;
  length = -1;
  /** The header's offset in the stream. `#scanned`, `#lineStart` and `#colon` count from here. */
  #frameOffset = -1;
  #scanned = 0;
  #lineStart = 0;
  /** The position of the current line's colon, or -1 before it has been seen. */
  #colon = -1;
  #isComplete = false;

  read(bytes: Uint8Array, at: number, end: number, frameOffset: number): number {
    if (frameOffset !== this.#frameOffset) {
      this.#frameOffset = frameOffset;
      this.#scanned = this.#lineStart = 0;
      this.length = this.#colon = -1;
      this.#isComplete = false;
    }
    while (!this.#isComplete) {
      if (this.#scanned === MAX_HEADER_SIZE) {
        throw badPrefix(frameOffset, `has a header of more than ${MAX_HEADER_SIZE} bytes`);
      }
      if (at + this.#scanned >= end) return 0;
      this.#scanByte(bytes, at, this.#scanned);
      this.#scanned++;
    }
    return this.#scanned;
  }

  write(body: Uint8Array, bytes: Uint8Array): number {
    const header = `Content-Length: ${body.length}\r\n\r\n`;
    for (let i = 0; i < header.length; i++) bytes[i] = header.charCodeAt(i);
    return header.length;
  }

  #scanByte(bytes: Uint8Array, at: number, position: number): void {
    const byte = bytes[at + position]!;
    const isLineStart = position === this.#lineStart;
    const isAfterCr = !isLineStart && bytes[at + position - 1] === CR;
    if (isAfterCr !== (byte === LF)) throw this.#badLine(bytes, at, "a line that ends in CR LF");
    if (byte === LF) return this.#endLine(bytes, at, position - 1);
    if (this.#colon >= 0 || isNameByte(byte) || (byte === CR && isLineStart)) return;
    if (byte !== COLON || isLineStart) throw this.#badLine(bytes, at, '"Name: value"');
    this.#colon = position;
  }

  /** Handles the line whose CR is at `lineEnd`. */
  #endLine(bytes: Uint8Array, at: number, lineEnd: number): void {
    if (lineEnd === this.#lineStart) {
      if (this.length < 0) {
        throw badPrefix(this.#frameOffset, "has no Content-Length in its header");
      }
      this.#isComplete = true;
    } else if (isContentLength(bytes, at + this.#lineStart, at + this.#colon)) {
      const length = parseLength(bytes, at + this.#colon + 1, at + lineEnd);
      if (length < 0) throw this.#badLine(bytes, at, "a length in decimal digits");
      if (this.length >= 0 && this.length !== length) {
        throw badPrefix(this.#frameOffset, `has two lengths, ${this.length} and ${length}`);
      }
      this.length = length;
    }
    this.#lineStart = lineEnd + 2;
    this.#colon = -1;
  }

  /**
   * Makes the error for the current line. It quotes only the bytes scanned so far, so the message
   * is the same however the input was split into chunks.
   */
  #badLine(bytes: Uint8Array, at: number, expected: string): Error {
    const line = decoder.decode(bytes.subarray(at + this.#lineStart, at + this.#scanned + 1));
    return badPrefix(
      this.#frameOffset,
      `has a bad header: expected ${expected}, got ${describe(line)}`,
    );
  }
}

/** Whether HTTP allows `byte` in a header's name. */
function isNameByte(byte: number): boolean {
  const lower = byte | 0x20;
  return (lower >= 0x61 && lower <= 0x7a) ||
    "-0123456789!#$%&'*+.^_`|~".includes(String.fromCharCode(byte));
}

function isContentLength(bytes: Uint8Array, start: number, end: number): boolean {
  if (end - start !== NAME.length) return false;
  for (let i = 0; i < NAME.length; i++) {
    if ((bytes[start + i]! | 0x20) !== NAME.charCodeAt(i)) return false;
  }
  return true;
}

/** Parses a decimal number with optional spaces or tabs around it. Returns -1 for anything else. */
function parseLength(bytes: Uint8Array, start: number, end: number): number {
  while (start < end && isBlank(bytes[start]!)) start++;
  while (start < end && isBlank(bytes[end - 1]!)) end--;
  let length = start < end ? 0 : -1;
  for (let at = start; at < end; at++) {
    const digit = bytes[at]! - 0x30;
    if (digit < 0 || digit > 9) return -1;
    length = length * 10 + digit;
  }
  return length;
}

function isBlank(byte: number): boolean {
  return byte === 0x20 || byte === 0x09;
}

import { join } from "./copying.ts";
import { NO_BYTES } from "./byte_queue.ts";
import { PIECE_SIZE } from "./piece_size.ts";
import { isWellFormed } from "./runtime.ts";
import { encoder, endsInHighSurrogate, pieceEnd } from "./utf8.ts";

/** Up to this length, calling `encodeInto` is slower than encoding in JavaScript. */
const SHORT_TEXT = 48;
/** `textAt` never slices a longer string than this: a slice keeps the whole string in memory. */
const MAX_SLICED = 8192;
/**
 * Called directly, because looking up `text.charCodeAt` gets slow once V8 has seen five of its
 * internal string types at that call.
 */
const charCodeAt = String.prototype.charCodeAt;

/**
 * Returns true to hold `text` back, so that it is encoded together with the next chunk. `held` is
 * the length of the text already held back, and `offset` is the byte offset in the input at which
 * the held text starts.
 */
export type TextHolder = (text: string, held: number, offset: number) => boolean;

/** Takes one chunk at a time, a string or bytes, and cuts it into byte pieces of bounded size. */
export class Pieces {
  /** Whether there will be no more chunks. */
  isDone = false;
  /** Whether any chunk so far was a string. */
  isText = false;
  /**
   * Decides whether to hold a string chunk back. It is not called while the first half of a
   * surrogate pair is being held.
   */
  holds: TextHolder | undefined = undefined;
  #chunk: string | Uint8Array = NO_BYTES;
  #taken = 0;
  /** Text to put before the next chunk: half a surrogate pair, or chunks that were held back. */
  #held = "";
  #holdsSurrogate = false;
  #encoded: Uint8Array = NO_BYTES;
  /** Views of `#encoded` by length, cached so that a short text allocates nothing. */
  #views: Uint8Array[] = [];
  /** The last piece's offset and size, and the string that it was encoded from, if any. */
  #start = 0;
  #size = 0;
  #text = "";
  #isKnownWellFormed = false;

  /** Whether no piece of the current chunk has been taken. */
  get isUnused(): boolean {
    return this.#taken === 0;
  }

  /** Whether `take` will return another piece of the current chunk. */
  get hasMore(): boolean {
    return this.#taken < this.#chunk.length;
  }

  /** Sets the next chunk, *borrowed* until its last piece is used. `undefined` ends the input. */
  add(chunk: string | Uint8Array | undefined): void {
    const isLast = chunk === undefined;
    const held = this.#held;
    this.clear();
    chunk ??= NO_BYTES;
    if (typeof chunk === "string") {
      if (chunk === "") return;
      this.isText = true;
      if (!this.#holdsSurrogate && this.holds?.(chunk, held.length, this.#start + this.#size)) {
        this.#held += chunk;
        return;
      }
      this.#holdsSurrogate = endsInHighSurrogate(chunk);
      this.#held = this.#holdsSurrogate ? chunk.slice(-1) : "";
      chunk = held + (this.#holdsSurrogate ? chunk.slice(0, -1) : chunk);
    } else if (held !== "" && (isLast || chunk.length > 0)) {
      chunk = join(encoder.encode(held), chunk);
      this.#held = "";
      this.#holdsSurrogate = false;
    }
    this.#chunk = chunk;
    this.isDone = isLast;
  }

  /** Drops what is left of the chunk. */
  clear(): void {
    this.#chunk = NO_BYTES;
    this.#taken = 0;
  }

  /**
   * The next piece, *borrowed* until the next call, or `undefined` if the chunk is used up. A piece
   * has at most `maxSize` bytes if the chunk is bytes, and at most `PIECE_SIZE` if it is a string.
   */
  take(maxSize: number = PIECE_SIZE): Uint8Array | undefined {
    const chunk = this.#chunk;
    const from = this.#taken;
    let piece: Uint8Array;
    // `length` is read inside each branch, where the engine knows the type and the read is fast.
    if (typeof chunk === "string") {
      if (from === chunk.length) return undefined;
      piece = (chunk.length <= SHORT_TEXT && this.#encodeShort(chunk)) || this.#encode(chunk);
    } else {
      if (from === chunk.length) return undefined;
      this.#taken = Math.min(from + maxSize, chunk.length);
      this.#text = "";
      piece = this.#taken - from === chunk.length ? chunk : chunk.subarray(from, this.#taken);
    }
    this.#start += this.#size;
    this.#size = piece.length;
    return piece;
  }

  /**
   * Returns the text between two byte offsets of the input without decoding it, by slicing the
   * string that the last piece was encoded from. The range must lie within that piece, and include
   * its start or its end. Returns `undefined` if it does not, if no such string was kept, or if the
   * text has a lone surrogate.
   */
  textAt(start: number, end: number): string | undefined {
    const text = this.#text;
    const from = start - this.#start, to = end - this.#start, size = this.#size;
    if (text === "" || from < 0 || to > size || (from > 0 && to < size)) return undefined;
    let length = to - from;
    if (length === size) length = text.length;
    else if (size !== text.length) length = utf16Length(this.#encoded, from, to);
    const part = from === 0 ? text.slice(0, length) : text.slice(text.length - length);
    return this.#isKnownWellFormed || isWellFormed(part) ? part : undefined;
  }

  #reserve(size: number): Uint8Array {
    if (this.#encoded.length >= size) return this.#encoded;
    this.#views = [];
    return this.#encoded = new Uint8Array(Math.min(size * 2, PIECE_SIZE));
  }

  #encode(chunk: string): Uint8Array {
    const text = chunk.slice(this.#taken, pieceEnd(chunk, this.#taken, PIECE_SIZE));
    const bytes = this.#reserve(Math.min(text.length * 3, PIECE_SIZE));
    const { read, written } = encoder.encodeInto(text, bytes);
    this.#taken += read;
    this.#text = chunk.length <= MAX_SLICED ? chunk : "";
    this.#isKnownWellFormed = read === written;
    return bytes.subarray(0, written);
  }

  /**
   * Encodes a short text, such as one token from a language model. Returns `undefined` if the text
   * has a lone surrogate.
   */
  #encodeShort(text: string): Uint8Array | undefined {
    const bytes = this.#reserve(SHORT_TEXT * 3);
    let size = 0;
    for (let i = 0, { length } = text; i < length; i++) {
      let point = charCodeAt.call(text, i);
      if (point < 0x80) {
        bytes[size++] = point;
        continue;
      }
      if (point < 0x800) bytes[size++] = 0xc0 | point >> 6;
      else {
        if ((point & 0xf800) !== 0xd800) bytes[size++] = 0xe0 | point >> 12;
        else {
          if ((point = text.codePointAt(i++)!) < 0x10000) return undefined;
          bytes[size++] = 0xf0 | point >> 18;
          bytes[size++] = 0x80 | point >> 12 & 0x3f;
        }
        bytes[size++] = 0x80 | point >> 6 & 0x3f;
      }
      bytes[size++] = 0x80 | point & 0x3f;
    }
    this.#taken = text.length;
    this.#text = text;
    this.#isKnownWellFormed = true;
    return this.#views[size] ??= bytes.subarray(0, size);
  }
}

/** The number of UTF-16 code units that a range of valid UTF-8 decodes to. */
function utf16Length(bytes: Uint8Array, start: number, end: number): number {
  let length = 0;
  for (let at = start; at < end; at++) {
    const byte = bytes[at]!;
    if ((byte & 0xc0) !== 0x80) length += byte < 0xf0 ? 1 : 2;
  }
  return length;
}

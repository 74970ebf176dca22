import { BACKSLASH, MINUS, PLUS, SLASH, UNDERSCORE } from "../../../bytes/ascii.ts";
import { PIECE_SIZE } from "../../../bytes/piece_size.ts";
import { allocateStaggered } from "../../../bytes/copying.ts";
import type { Base64State } from "../../../kernels/portable/base64.ts";
import { decodedUnit, encodedSize } from "../../../kernels/portable/escape.ts";
import { hexValue } from "../../../kernels/portable/hex.ts";
import { readKernelsFor } from "../../../kernels/select.ts";
import { showCharacter } from "../../scan/errors/explain_fault.ts";

/** The encodings of `readBytes`. With `undefined`, either base64 alphabet is accepted. */
export const READ_ENCODINGS = [undefined, "base64", "base64url", "hex", "dataUrl"] as const;

const BAD_HEADER = 'Expected a data URL that begins "data:…;base64,"';
const MAX_HEADER_LENGTH = 4096;
const SCRATCH_SIZE = PIECE_SIZE + 64;

let scratch: Uint8Array<ArrayBuffer> | undefined;

/**
 * Moves `limit` back so that it does not split a JSON escape. Splitting `\\` is harmless: it stands
 * for a backslash, which is invalid in base64 anyway.
 */
function cutBeforeEscape(text: Uint8Array, limit: number): number {
  if (limit >= text.length) return text.length;
  for (let at = limit - 1; at > limit - 6; at--) {
    if (text[at] === BACKSLASH) return text[at - 1] === BACKSLASH ? limit : at;
  }
  return limit;
}

/**
 * Decodes base64 or hex from the content of a JSON string, in any number of pieces. The scan must
 * already have validated the string.
 */
export class ByteDecoder {
  /** The first problem found, and its position in the piece that was being decoded. */
  fault: { at: number; problem: string } | undefined = undefined;
  #encoding: string;
  #state: Base64State = { digit62: -1, digit63: -1, bits: 0, digits: 0, written: 0 };
  /** The number of "=" signs so far. */
  #padding = 0;
  /** The part of a data URL's header read so far, or `undefined` outside a header. */
  #header: string | undefined;
  #isDataUrl: boolean;
  /** Inside a data URL's "%" escape: the hex digits read so far. */
  #percent: string | undefined;

  constructor(encoding: typeof READ_ENCODINGS[number]) {
    this.#encoding = encoding === "dataUrl" || encoding === undefined ? "base64" : encoding;
    this.#isDataUrl = encoding === "dataUrl";
    if (encoding === "dataUrl") this.#header = "";
    else if (encoding !== undefined) this.#useAlphabet(encoding === "base64url");
  }

  /** Decodes the next piece into a new buffer. At invalid input, it stops and sets `fault`. */
  decode(text: Uint8Array, isLast: boolean): Uint8Array<ArrayBuffer> {
    const target = text.length + 3 <= SCRATCH_SIZE
      ? scratch ??= allocateStaggered(SCRATCH_SIZE)
      : new Uint8Array(text.length + 3);
    this.#state.written = 0;
    let at = 0;
    while (at < text.length && !this.fault) {
      if (this.#header !== undefined) at = this.#readHeader(text, at);
      else if (this.#encoding === "hex") at = this.#readHex(text, at, target);
      else at = this.#readBase64(text, at, target);
    }
    if (isLast && !this.fault) this.#end(text.length, target);
    return target.slice(0, this.#state.written);
  }

  /**
   * A faster `decode`, for a piece that the scan has not checked. If the piece has anything but
   * base64 digits, this returns `undefined` and changes nothing.
   */
  decodeDigits(text: Uint8Array): Uint8Array<ArrayBuffer> | undefined {
    const isInDigits = this.#header === undefined && this.#percent === undefined &&
      this.#padding === 0;
    if (!isInDigits || this.#encoding === "hex" || text.length > PIECE_SIZE) return undefined;
    const state = { ...this.#state, written: 0 };
    const digits = state.digits + text.length;
    const bytes = new Uint8Array((digits >> 2) * 3);
    readKernelsFor(text.length).decodeBase64(text, state, bytes);
    // Check that every byte was a digit. Any other byte, or an escape, leaves the count too low.
    if (state.written / 3 * 4 + state.digits !== digits) return undefined;
    this.#state = state;
    return bytes;
  }

  #useAlphabet(isUrl: boolean): void {
    this.#state.digit62 = isUrl ? MINUS : PLUS;
    this.#state.digit63 = isUrl ? UNDERSCORE : SLASH;
  }

  #fail(at: number, problem: string): number {
    this.fault = { at, problem };
    return at;
  }

  #unexpected(text: Uint8Array, at: number, hint = ""): number {
    const found = text[at] === BACKSLASH ? "escape" : showCharacter(text, at);
    return this.#fail(at, `Unexpected ${found} in ${this.#encoding}${hint}`);
  }

  #readHeader(text: Uint8Array, at: number): number {
    const header = this.#header += String.fromCharCode(decodedUnit(text, at)).toLowerCase();
    const isComplete = header.endsWith(",");
    const isValid = isComplete
      ? /^data:.*; *base64,$/s.test(header)
      : "data:".startsWith(header.slice(0, 5)) && header.length < MAX_HEADER_LENGTH;
    if (!isValid) return this.#fail(at, BAD_HEADER);
    if (isComplete) this.#header = undefined;
    return at + encodedSize(text, at);
  }

  #readHex(text: Uint8Array, at: number, target: Uint8Array): number {
    const state = this.#state;
    for (; at < text.length; at += encodedSize(text, at)) {
      const digit = hexValue(decodedUnit(text, at));
      if (digit < 0) return this.#unexpected(text, at);
      state.bits = state.bits << 4 & 0xf0 | digit;
      if ((state.digits ^= 1) === 0) target[state.written++] = state.bits;
    }
    return at;
  }

  #readBase64(text: Uint8Array, at: number, target: Uint8Array): number {
    if (this.#padding === 0 && this.#percent === undefined) {
      const end = cutBeforeEscape(text, at + PIECE_SIZE);
      at += readKernelsFor(end - at).decodeBase64(text.subarray(at, end), this.#state, target);
      if (at === end) return at;
    }
    const character = String.fromCharCode(decodedUnit(text, at));
    const hint = this.#percent === undefined
      ? this.#readOther(character, target)
      : this.#readPercent(character, target);
    return hint === undefined ? at + encodedSize(text, at) : this.#unexpected(text, at, hint);
  }

  /**
   * Handles a character at which the bulk decoder, `decodeBase64`, stopped. Returns `undefined` if
   * the character is valid, and otherwise a hint for the error message, which may be empty.
   */
  #readOther(character: string, target: Uint8Array): string | undefined {
    const state = this.#state;
    if (this.#padding === 0 && /[\w+/-]/.test(character)) {
      if (state.digit62 < 0 && "+/-_".includes(character)) {
        this.#useAlphabet("-_".includes(character));
      }
      const digit = Uint8Array.of(character.charCodeAt(0));
      if (readKernelsFor(1).decodeBase64(digit, state, target) === 1) return undefined;
      return ": it belongs to the other base64 alphabet";
    }
    if (character === "=" && state.digits >= 2 && state.digits + this.#padding < 4) this.#padding++;
    else if (character === "%" && this.#isDataUrl && this.#percent === undefined) {
      this.#percent = "";
    } else if (!(this.#isDataUrl ? "\n\r\t\f " : "\n\r").includes(character)) {
      return character === ":" ? ': for a data URL, set encoding: "dataUrl"' : "";
    }
  }

  #readPercent(character: string, target: Uint8Array): string | undefined {
    if (hexValue(character.charCodeAt(0)) < 0) return ': "%" takes two hex digits';
    const digits = this.#percent += character;
    if (digits.length < 2) return undefined;
    const hint = this.#readOther(String.fromCharCode(parseInt(digits, 16)), target);
    this.#percent = undefined;
    return hint;
  }

  #end(at: number, target: Uint8Array): void {
    const state = this.#state;
    const { bits, digits } = state;
    if (this.#header !== undefined) {
      this.#fail(at, BAD_HEADER);
    } else if (
      digits === 1 || this.#percent !== undefined ||
      (this.#padding > 0 && digits + this.#padding < 4)
    ) {
      this.#fail(at, `The ${this.#encoding} ends inside a group of digits`);
    } else if (digits > 1) {
      const group = bits << (4 - digits) * 6;
      target[state.written++] = group >> 16;
      if (digits === 3) target[state.written++] = group >> 8;
    }
  }
}

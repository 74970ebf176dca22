import { BACKSLASH, CARRIAGE_RETURN, LINE_FEED, LOWER_U, QUOTE } from "../../../bytes/ascii.ts";
import { isWellFormed } from "../../../bytes/runtime.ts";
import { decoder, pieceEnd, wholeSequencesEnd } from "../../../bytes/utf8.ts";
import { ESCAPE_ASCII, ESCAPE_HTML, ESCAPE_ONE_LINE, ESCAPE_RAW } from "../../../kernels/codes.ts";
import { addsEscape, needsEscape, writeEscape } from "../../../kernels/portable/escape.ts";
import { bestKernels, writeKernelsFor } from "../../../kernels/select.ts";
import type { Output } from "../output/output.ts";

/** Up to this length, escaping a string in JavaScript is faster than passing it to a kernel. */
export const SHORT_TEXT = 64;
const TEXT_PIECE = 16384;
const BYTE_PIECE = 32768;

// The states of `writeRaw`: outside a string, inside a string, or just after a backslash. The
// states 4 to 1 count the hex digits that remain of a `\u` escape.
export const OUTSIDE = -1;
export const INSIDE = 0;
const AFTER_BACKSLASH = 5;

/** Calls `visit` with pieces of `bytes` that fit a kernel and split no UTF-8 sequence. */
export function forEachPiece(bytes: Uint8Array, visit: (piece: Uint8Array) => void): void {
  if (bytes.length <= BYTE_PIECE) return visit(bytes);
  for (let start = 0; start < bytes.length;) {
    const limit = start + BYTE_PIECE;
    const end = limit >= bytes.length ? bytes.length : wholeSequencesEnd(bytes, start, limit);
    visit(bytes.subarray(start, end));
    start = end;
  }
}

/** Whether `text`, of any size, has no lone surrogate or bad UTF-8. */
export function isValidText(text: string | Uint8Array): boolean {
  if (typeof text === "string") return isWellFormed(text);
  let isValid = true;
  forEachPiece(text, (piece) => isValid &&= writeKernelsFor(piece.length).isUtf8(piece));
  return isValid;
}

/** The error for text that `invalidText: "throw"` refuses. */
export function invalidTextError(text: string | Uint8Array, where: string): TypeError {
  const fault = typeof text === "string" ? "a lone surrogate" : "bad UTF-8";
  return new TypeError(`Cannot write ${fault}${where}: invalidText "keep" or "replace" allows it`);
}

/** Escapes the content of strings, as the options `escape` and `invalidText` say. */
export class Escaper {
  readonly flags: number;
  readonly also: ((codePoint: number) => boolean) | undefined;
  readonly invalidText: "keep" | "replace" | "throw";
  /** For each ASCII character, 1 if it needs no escape. */
  readonly isVerbatim: Uint8Array = new Uint8Array(128);

  constructor(
    escape: { html?: boolean; ascii?: boolean; also?: (codePoint: number) => boolean },
    invalidText: Escaper["invalidText"],
  ) {
    this.flags = (escape.html ? ESCAPE_HTML : 0) | (escape.ascii ? ESCAPE_ASCII : 0);
    this.also = escape.also;
    this.invalidText = invalidText;
    for (let unit = 0; unit < 128; unit++) {
      this.isVerbatim[unit] = needsEscape(unit) || this.#isExtra(unit) ? 0 : 1;
    }
  }

  /** Whether the options escape more characters than JSON requires. */
  get addsEscapes(): boolean {
    return this.flags !== 0 || this.also !== undefined;
  }

  /** Writes text that ends on a whole character. The caller must enforce `invalidText: "throw"`. */
  write(output: Output, text: string | Uint8Array): void {
    if (typeof text !== "string") {
      return forEachPiece(text, (bytes) => this.#writeBytes(output, bytes));
    }
    if (text.length <= SHORT_TEXT) return this.#writeCodePoints(output, text);
    for (let start = 0; start < text.length;) {
      const piece = text.slice(start, start = pieceEnd(text, start, TEXT_PIECE));
      const escaped = this.also ? undefined : bestKernels().escapeText(piece, this.flags);
      if (escaped) this.#copy(output, escaped);
      else this.#writeCodePoints(output, piece);
    }
  }

  /**
   * Writes a piece of valid JSON with the extra escapes that the options ask for. With `isOneLine`,
   * it drops line breaks. `state` says whether the piece starts inside a string, and the result is
   * the state for the next piece. The state is tracked only if `also` is set, because the
   * characters that the other options escape can't occur outside a string.
   */
  writeRaw(output: Output, json: Uint8Array, state: number, isOneLine: boolean): number {
    const flags = this.flags | (isOneLine ? ESCAPE_ONE_LINE : 0);
    if (!this.also) {
      if (flags === 0) output.copy(json);
      else this.#copy(output, writeKernelsFor(json.length).escape(json, flags | ESCAPE_RAW));
      return state;
    }
    for (const character of decoder.decode(json)) {
      const point = character.codePointAt(0)!;
      const isContent = state === INSIDE && point !== QUOTE && point !== BACKSLASH;
      if (state === AFTER_BACKSLASH) state = point === LOWER_U ? 4 : INSIDE;
      else if (state > INSIDE) state--;
      else if (point === QUOTE) state = state === INSIDE ? OUTSIDE : INSIDE;
      else if (point === BACKSLASH) state = AFTER_BACKSLASH;
      if (isOneLine && (point === LINE_FEED || point === CARRIAGE_RETURN)) continue;
      writePoint(output, point, isContent ? this.#isExtra(point) : addsEscape(point, flags));
    }
    return state;
  }

  /**
   * Writes a comment's text. The `html` and `ascii` escapes apply here too, so that with `html` a
   * comment can't end a `<script>`.
   */
  writeComment(output: Output, text: string): void {
    for (const character of text) {
      const point = character.codePointAt(0)!;
      writePoint(output, point, isSurrogate(point) || addsEscape(point, this.flags));
    }
  }

  /** Whether the options ask for an escape that JSON does not require. */
  #isExtra(point: number): boolean {
    return addsEscape(point, this.flags) || Boolean(this.also?.(point));
  }

  /**
   * Copies a kernel's result to `output`. If `output` must call a user's `getBuffer`, the result is
   * cloned first, because the user's code could run another kernel and overwrite the result.
   */
  #copy(output: Output, result: Uint8Array): void {
    const isAtRisk = !output.destination && output.at + result.length > output.end;
    output.copy(isAtRisk ? result.slice() : result);
  }

  #writeBytes(output: Output, bytes: Uint8Array): void {
    const kernels = writeKernelsFor(bytes.length);
    if (!this.also && kernels.isUtf8(bytes)) this.#copy(output, kernels.escape(bytes, this.flags));
    else this.write(output, decoder.decode(bytes));
  }

  /**
   * Escapes `text` one code point at a time. Unlike the `escapeText` kernel, this supports the
   * `also` option and lone surrogates.
   */
  #writeCodePoints(output: Output, text: string): void {
    const { isVerbatim, addsEscapes } = this;
    for (let i = 0; i < text.length; i++) {
      let point = text.codePointAt(i)!;
      if (point > 0xffff) i++;
      if (isSurrogate(point) && this.invalidText !== "keep") point = 0xfffd;
      const isEscaped = point < 128
        ? isVerbatim[point] === 0
        : isSurrogate(point) || (addsEscapes && this.#isExtra(point));
      writePoint(output, point, isEscaped);
    }
  }
}

function isSurrogate(point: number): boolean {
  return point >> 11 === 0x1b;
}

/** Writes a code point as an escape or as UTF-8. */
function writePoint(output: Output, point: number, isEscaped: boolean): void {
  output.reserve(12);
  const { bytes } = output;
  let { at } = output;
  if (isEscaped) {
    at = writeEscape(point, bytes, at);
  } else if (point < 0x80) {
    bytes[at++] = point;
  } else {
    if (point < 0x800) {
      bytes[at++] = 0xc0 | point >> 6;
    } else {
      if (point < 0x10000) {
        bytes[at++] = 0xe0 | point >> 12;
      } else {
        bytes[at++] = 0xf0 | point >> 18;
        bytes[at++] = 0x80 | point >> 12 & 63;
      }
      bytes[at++] = 0x80 | point >> 6 & 63;
    }
    bytes[at++] = 0x80 | point & 63;
  }
  output.at = at;
}

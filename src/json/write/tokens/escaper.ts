import { isWellFormed } from "../../../bytes/runtime.ts";
import { decoder, pieceEnd, wholeSequencesEnd } from "../../../bytes/utf8.ts";
import { ESCAPE_ASCII, ESCAPE_HTML, ESCAPE_ONE_LINE, ESCAPE_RAW } from "../../../kernels/codes.ts";
import { addsEscape, needsEscape, writeEscape } from "../../../kernels/portable/escape.ts";
import { bestKernels, kernelsFor } from "../../../kernels/select.ts";
import type { Output } from "../output/output.ts";

/** Up to this length, a string is written faster than it could be handed to a kernel. */
export const SHORT_TEXT = 64;
const TEXT_PIECE = 16384;
const BYTE_PIECE = 32768;

/** The state of raw JSON: outside a string, inside one, or (1 to 5) partway through an escape. */
export const OUTSIDE = -1;
export const INSIDE = 0;
const AFTER_BACKSLASH = 5;

/** Calls `visit` with each piece of `bytes` that is small enough for a kernel and cuts no sequence. */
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
  forEachPiece(text, (piece) => isValid &&= kernelsFor(piece.length).isUtf8(piece));
  return isValid;
}

/** The error for text that `invalidText: "throw"` refuses. */
export function invalidTextError(text: string | Uint8Array, where: string): TypeError {
  const fault = typeof text === "string" ? "a lone surrogate" : "bad UTF-8";
  return new TypeError(`Cannot write ${fault}${where}: invalidText "keep" or "replace" allows it`);
}

/** One policy of escaping, applied to the inside of strings. */
export class Escaper {
  readonly flags: number;
  readonly also: ((codePoint: number) => boolean) | undefined;
  readonly invalidText: "keep" | "replace" | "throw";
  /** For each ASCII character, whether it is written as it is. */
  readonly isPlain: Uint8Array = new Uint8Array(128);

  constructor(
    escape: { html?: boolean; ascii?: boolean; also?: (codePoint: number) => boolean },
    invalidText: Escaper["invalidText"],
  ) {
    this.flags = (escape.html ? ESCAPE_HTML : 0) | (escape.ascii ? ESCAPE_ASCII : 0);
    this.also = escape.also;
    this.invalidText = invalidText;
    for (let unit = 0; unit < 128; unit++) {
      this.isPlain[unit] = needsEscape(unit) || this.#adds(unit) ? 0 : 1;
    }
  }

  /** Whether the policy escapes more than JSON needs. */
  get addsEscapes(): boolean {
    return this.flags !== 0 || this.also !== undefined;
  }

  /** Writes text that does not end inside a character. The caller enforces `invalidText: "throw"`. */
  write(output: Output, text: string | Uint8Array): void {
    if (typeof text !== "string") return forEachPiece(text, (bytes) => this.#bytes(output, bytes));
    if (text.length <= SHORT_TEXT) return this.#writeCodePoints(output, text);
    for (let start = 0; start < text.length;) {
      const piece = text.slice(start, start = pieceEnd(text, start, TEXT_PIECE));
      const escaped = this.also ? undefined : bestKernels().escapeText(piece, this.flags);
      if (escaped) this.#copy(output, escaped);
      else this.#writeCodePoints(output, piece);
    }
  }

  /**
   * Writes a piece of well-formed JSON with the escapes that the policy adds, and returns the
   * `state` after it. Only `also` needs the state: what the flags escape occurs only in strings.
   */
  writeRaw(output: Output, json: Uint8Array, state: number, isOneLine: boolean): number {
    const flags = this.flags | (isOneLine ? ESCAPE_ONE_LINE : 0);
    if (!this.also) {
      if (flags === 0) output.copy(json);
      else this.#copy(output, kernelsFor(json.length).escape(json, flags | ESCAPE_RAW));
      return state;
    }
    for (const character of decoder.decode(json)) {
      const point = character.codePointAt(0)!;
      const isContent = state === INSIDE && point !== 34 && point !== 92;
      if (state === AFTER_BACKSLASH) state = point === 117 ? 4 : INSIDE;
      else if (state > INSIDE) state--;
      else if (point === 34) state = state === INSIDE ? OUTSIDE : INSIDE;
      else if (point === 92) state = AFTER_BACKSLASH;
      if (isOneLine && (point === 10 || point === 13)) continue;
      writePoint(output, point, isContent ? this.#adds(point) : addsEscape(point, flags));
    }
    return state;
  }

  /** Writes a comment's text. The escapes that the policy adds keep it from ending a `<script>`. */
  writeComment(output: Output, text: string): void {
    for (const character of text) {
      const point = character.codePointAt(0)!;
      writePoint(output, point, isSurrogate(point) || addsEscape(point, this.flags));
    }
  }

  #adds(point: number): boolean {
    return addsEscape(point, this.flags) || Boolean(this.also?.(point));
  }

  /**
   * Copies a kernel's result. A user's `getBuffer` could run another kernel, which would overwrite
   * it.
   */
  #copy(output: Output, result: Uint8Array): void {
    const isAtRisk = !output.destination && output.at + result.length > output.end;
    output.copy(isAtRisk ? result.slice() : result);
  }

  #bytes(output: Output, bytes: Uint8Array): void {
    const kernels = kernelsFor(bytes.length);
    if (!this.also && kernels.isUtf8(bytes)) this.#copy(output, kernels.escape(bytes, this.flags));
    else this.write(output, decoder.decode(bytes));
  }

  /** Does the job of `escapeText` without a kernel, and also handles `also` and lone surrogates. */
  #writeCodePoints(output: Output, text: string): void {
    const { isPlain, addsEscapes } = this;
    for (let i = 0; i < text.length; i++) {
      let point = text.codePointAt(i)!;
      if (point > 0xffff) i++;
      if (isSurrogate(point) && this.invalidText !== "keep") point = 0xfffd;
      const isEscaped = point < 128
        ? isPlain[point] === 0
        : isSurrogate(point) || (addsEscapes && this.#adds(point));
      writePoint(output, point, isEscaped);
    }
  }
}

function isSurrogate(point: number): boolean {
  return point >> 11 === 0x1b;
}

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

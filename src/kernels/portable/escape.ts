import * as ascii from "../../bytes/ascii.ts";
import { isWellFormed } from "../../bytes/runtime.ts";
import { encoder, sequenceLength } from "../../bytes/utf8.ts";
import { ESCAPE_ASCII, ESCAPE_HTML, ESCAPE_ONE_LINE, ESCAPE_RAW, MAX_INPUT } from "../codes.ts";
import { HEX_DIGITS, hexValue } from "./hex.ts";

const LETTERS = '"\\/bfnrt';
const MEANINGS = '"\\/\b\f\n\r\t';

let scratch: Uint8Array | undefined;
let textScratch: Uint8Array | undefined;

/**
 * Whether `flags` ask for the code point to be escaped, beyond what JSON requires. `ESCAPE_HTML`
 * covers `<`, `>`, `&`, `'`, U+2028 and U+2029.
 */
export function addsEscape(point: number, flags: number): boolean {
  if (point >= 0x80 && flags & ESCAPE_ASCII) return true;
  return (flags & ESCAPE_HTML) !== 0 &&
    ((point | 2) === ascii.GREATER_THAN || (point | 1) === ascii.APOSTROPHE ||
      (point | 1) === 0x2029);
}

/** Whether JSON requires the code point to be escaped. */
export function needsEscape(point: number): boolean {
  return point < ascii.SPACE || point === ascii.QUOTE || point === ascii.BACKSLASH;
}

/** Writes the shortest escape for the code point, and returns the position after it. */
export function writeEscape(point: number, target: Uint8Array, at: number): number {
  if (point > 0xffff) {
    const middle = writeEscape(0xd7c0 + (point >> 10), target, at);
    return writeEscape(0xdc00 | point & 0x3ff, target, middle);
  }
  target[at++] = ascii.BACKSLASH;
  const short = needsEscape(point) ? MEANINGS.indexOf(String.fromCharCode(point)) : -1;
  target[at++] = short < 0 ? ascii.LOWER_U : LETTERS.charCodeAt(short);
  if (short >= 0) return at;
  for (let shift = 12; shift >= 0; shift -= 4) {
    target[at++] = HEX_DIGITS.charCodeAt(point >> shift & 15);
  }
  return at;
}

/** The size in bytes of the ASCII character or validated escape at `at`. */
export function encodedSize(bytes: Uint8Array, at: number): number {
  return bytes[at] !== ascii.BACKSLASH ? 1 : bytes[at + 1] === ascii.LOWER_U ? 6 : 2;
}

/** The byte at `at`, or if a validated escape begins there, the code unit that it stands for. */
export function decodedUnit(bytes: Uint8Array, at: number): number {
  if (bytes[at] !== ascii.BACKSLASH) return bytes[at]!;
  const letter = bytes[at + 1]!;
  if (letter !== ascii.LOWER_U) {
    return MEANINGS.charCodeAt(LETTERS.indexOf(String.fromCharCode(letter)));
  }
  let unit = 0;
  for (let i = 2; i < 6; i++) unit = unit << 4 | hexValue(bytes[at + i]!);
  return unit;
}

export function escape(bytes: Uint8Array, flags: number): Uint8Array {
  const room = bytes.length * 6;
  if (!scratch || scratch.length < room) scratch = new Uint8Array(room * 2);
  const target = scratch;
  const isRaw = (flags & ESCAPE_RAW) !== 0;
  const escapesMore = (flags & (ESCAPE_HTML | ESCAPE_ASCII)) !== 0;
  let out = 0;
  for (let at = 0; at < bytes.length;) {
    let point = bytes[at]!;
    if (!escapesMore && !needsEscape(point)) {
      target[out++] = point;
      at++;
      continue;
    }
    let size = 1;
    if (point >= 0x80 && escapesMore) {
      size = sequenceLength(point);
      point &= 0x7f >> size;
      for (let i = 1; i < size; i++) point = point << 6 | bytes[at + i]! & 63;
    }
    if ((!isRaw && needsEscape(point)) || (escapesMore && addsEscape(point, flags))) {
      out = writeEscape(point, target, out);
    } else if (
      !(flags & ESCAPE_ONE_LINE) || (point !== ascii.LINE_FEED && point !== ascii.CARRIAGE_RETURN)
    ) {
      for (let i = 0; i < size; i++) target[out++] = bytes[at + i]!;
    }
    at += size;
  }
  return target.subarray(0, out);
}

export function escapeText(text: string, flags: number): Uint8Array | undefined {
  if (!isWellFormed(text)) return undefined;
  const utf8 = textScratch ??= new Uint8Array(MAX_INPUT * 6 + 2);
  if (flags !== 0) return escape(utf8.subarray(0, encoder.encodeInto(text, utf8).written), flags);
  // With no flags, `JSON.stringify` gives the same result as `escape`, and is several times faster.
  return utf8.subarray(1, encoder.encodeInto(JSON.stringify(text), utf8).written - 1);
}

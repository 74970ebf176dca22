import { CARRIAGE_RETURN, LINE_FEED, MINUS, PLUS } from "../../bytes/ascii.ts";
import { decodedUnit, encodedSize } from "./escape.ts";

const COMMON = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789";

/** The state of a decoder between two pieces of one value. */
export interface Base64State {
  /** The characters for the digits 62 and 63, or -1 until the alphabet is known. */
  digit62: number;
  digit63: number;
  /** The bits of the unfinished group of four digits, and how many digits it has so far. */
  bits: number;
  digits: number;
  /** The number of bytes written to the target so far. */
  written: number;
}

/** `digits` maps a value to its character. `values` maps a character to its value, or to -1. */
interface Alphabet {
  digits: Uint8Array;
  values: Int8Array;
}

let alphabets: Record<"standard" | "url" | "common", Alphabet> | undefined;

function makeAlphabet(text: string): Alphabet {
  const digits = Uint8Array.from(text, (digit) => digit.charCodeAt(0));
  const values = new Int8Array(256).fill(-1);
  digits.forEach((code, value) => values[code] = value);
  return { digits, values };
}

function alphabetOf(digit62: number): Alphabet {
  alphabets ??= {
    standard: makeAlphabet(COMMON + "+/"),
    url: makeAlphabet(COMMON + "-_"),
    common: makeAlphabet(COMMON),
  };
  if (digit62 === PLUS) return alphabets.standard;
  return digit62 === MINUS ? alphabets.url : alphabets.common;
}

export function encodeBase64(
  bytes: Uint8Array,
  isUrl: boolean,
  target: Uint8Array,
  at: number,
): void {
  const alphabet = alphabetOf(isUrl ? MINUS : PLUS).digits;
  for (let i = 0; i < bytes.length; i += 3) {
    const group = bytes[i]! << 16 | bytes[i + 1]! << 8 | bytes[i + 2]!;
    target[at++] = alphabet[group >> 18]!;
    target[at++] = alphabet[group >> 12 & 63]!;
    target[at++] = alphabet[group >> 6 & 63]!;
    target[at++] = alphabet[group & 63]!;
  }
}

export function decodeBase64(text: Uint8Array, state: Base64State, target: Uint8Array): number {
  const { values } = alphabetOf(state.digit62);
  let { bits, digits, written } = state;
  let at = 0;
  while (at < text.length) {
    // Decode groups of four plain digits. Any other byte has the value -1, so `group` is negative.
    for (; digits === 0 && at + 4 < text.length; at += 4) {
      const group = values[text[at]!]! << 18 | values[text[at + 1]!]! << 12 |
        values[text[at + 2]!]! << 6 | values[text[at + 3]!]!;
      if (group < 0) break;
      written = putGroup(group, target, written);
    }
    const unit = decodedUnit(text, at);
    const digit = unit < values.length ? values[unit]! : -1;
    if (digit < 0 && unit !== LINE_FEED && unit !== CARRIAGE_RETURN) break;
    at += encodedSize(text, at);
    if (digit < 0) continue;
    bits = bits << 6 | digit;
    if (++digits === 4) {
      written = putGroup(bits, target, written);
      bits = digits = 0;
    }
  }
  state.bits = bits;
  state.digits = digits;
  state.written = written;
  return at;
}

function putGroup(group: number, target: Uint8Array, at: number): number {
  target[at] = group >> 16;
  target[at + 1] = group >> 8;
  target[at + 2] = group;
  return at + 3;
}

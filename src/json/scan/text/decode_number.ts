import { DOT, MINUS, NINE, ZERO } from "../../../bytes/ascii.ts";
import { decodeString } from "./decode_string.ts";

/** Powers of ten, each of which is exact as a double. */
const POWERS = [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

/** Decodes a validated number to the nearest double. The text may also be `NaN` or an infinity. */
export function decodeNumber(bytes: Uint8Array, start: number, end: number): number {
  const isNegative = bytes[start] === MINUS;
  let at = isNegative ? start + 1 : start;
  // A fast path: a double holds 15 digits exactly, and dividing two exact doubles rounds correctly.
  if (end - at <= 15) {
    let digits = 0;
    let decimals = 0;
    for (; at < end; at++) {
      const byte = bytes[at]!;
      if (byte > NINE) break;
      if (byte === DOT) decimals = end - at - 1;
      else digits = digits * 10 + byte - ZERO;
    }
    if (decimals > 0) digits /= POWERS[decimals]!;
    if (at === end) return isNegative ? -digits : digits;
  }
  return Number(decodeString(bytes, start, end, false));
}

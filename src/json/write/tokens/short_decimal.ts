/** Writes short numbers, such as counts and prices, like `String(value)` but with no allocation. */
import type { Output } from "../output/output.ts";

const MINUS = 45, DOT = 46, ZERO = 48;

/**
 * Whether `value` has at most nine digits before the point and six after. Two different decimals of
 * up to 15 digits never round to the same double, so for such a value `writeShortDecimal` writes
 * the same digits as `String(value)`.
 */
export function isShortDecimal(value: number): boolean {
  return Math.abs(value) < 1e9 &&
    ((value | 0) === value || Math.round(value * 1e6) / 1e6 === value);
}

export function writeShortDecimal(output: Output, value: number): void {
  output.reserve(17);
  const { bytes } = output;
  let { at } = output;
  if (value < 0) bytes[at++] = MINUS;
  const size = Math.abs(value);
  const whole = size | 0;
  let length = 1;
  for (let bound = 10; bound <= whole; bound *= 10) length++;
  at = writeDigits(bytes, at, whole, length);
  if (whole !== size) {
    bytes[at] = DOT;
    at = writeDigits(bytes, at + 1, (size - whole) * 1e6 + 0.5 | 0, 6);
    while (bytes[at - 1] === ZERO) at--;
  }
  output.at = at;
}

function writeDigits(bytes: Uint8Array, start: number, digits: number, length: number): number {
  for (let at = start + length - 1; at >= start; at--) {
    const tenth = digits / 10 | 0;
    bytes[at] = ZERO + digits - tenth * 10;
    digits = tenth;
  }
  return start + length;
}

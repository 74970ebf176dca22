import * as $ from "../../kernels/codes.ts";
import { decodeString } from "../decode_string.ts";
import { JsonNumber } from "../json_number.ts";
import type { NumberMode } from "./options.ts";

/** The powers of ten that a double holds exactly. */
const POWERS = [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

/** The double nearest to a checked number. */
export function toDouble(bytes: Uint8Array, start: number, end: number): number {
  const isNegative = bytes[start] === 45;
  let at = isNegative ? start + 1 : start;
  // Up to 15 digits are an exact integer, and dividing two exact doubles rounds correctly.
  if (end - at <= 15) {
    let digits = 0;
    let decimals = 0;
    for (; at < end; at++) {
      const byte = bytes[at]!;
      if (byte > 57) break;
      if (byte === 46) decimals = end - at - 1;
      else digits = digits * 10 + byte - 48;
    }
    if (decimals > 0) digits /= POWERS[decimals]!;
    if (at === end) return isNegative ? -digits : digits;
  }
  return Number(decodeString(bytes, start, end, false));
}

/** The value of the string, number or literal at `at` on the tape. */
export function scalarAt(
  tape: Int32Array,
  at: number,
  bytes: Uint8Array,
  numbers: NumberMode,
): unknown {
  const kind = tape[at]! & $.KIND_MASK, isComplex = tape[at]! >= $.COMPLEX;
  const start = tape[at + 1]!, end = tape[at + 2]!;
  if (kind === $.STRING) return decodeString(bytes, start + 1, end - 1, isComplex);
  if (kind !== $.NUMBER) return kind === $.NULL ? null : kind === $.TRUE;
  if (numbers === "lossless") return new JsonNumber(decodeString(bytes, start, end, false));
  const double = toDouble(bytes, start, end);
  const isUnsafe = numbers === "bigint" && !isComplex && !Number.isSafeInteger(double);
  return isUnsafe ? BigInt(decodeString(bytes, start, end, false)) : double;
}

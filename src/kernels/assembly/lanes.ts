import { INPUT } from "../codes.ts";

/**
 * `byte` in every lane, by way of a zero that no compiler knows. Call it before a loop: V8 would
 * build a constant vector anew at each use, which halves a kernel's speed.
 */
export function lanes(byte: i32): v128 {
  return i8x16.splat(i8(byte + load<u8>(INPUT - 1)));
}

import { INPUT } from "../codes.ts";

/**
 * `byte` in every lane, plus a zero that the compiler can't see. Call it before a loop: V8 would
 * build a constant vector anew at each use, which halves a kernel's speed.
 */
export function lanes(byte: i32): v128 {
  return i8x16.splat(i8(byte + load<u8>(INPUT - 1)));
}

/** The top bits of 64 lanes. @inline */
export function blockMask(a: v128, b: v128, c: v128, d: v128): u64 {
  return u64(u32(i8x16.bitmask(a) | i8x16.bitmask(b) << 16)) |
    u64(u32(i8x16.bitmask(c) | i8x16.bitmask(d) << 16)) << 32;
}

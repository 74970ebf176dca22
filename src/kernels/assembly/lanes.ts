import { INPUT } from "../codes.ts";

/**
 * Returns a vector with `byte` in every lane. Call this outside the loop that uses the vector.
 *
 * V8 rebuilds a constant vector at each use, which halves a kernel's speed. To hide that the vector
 * is constant, this adds a zero loaded from memory.
 */
export function lanes(byte: i32): v128 {
  return i8x16.splat(i8(byte + load<u8>(INPUT - 1)));
}

/** Collects the top bit of each byte of four vectors. @inline */
export function blockMask(a: v128, b: v128, c: v128, d: v128): u64 {
  return u64(u32(i8x16.bitmask(a) | i8x16.bitmask(b) << 16)) |
    u64(u32(i8x16.bitmask(c) | i8x16.bitmask(d) << 16)) << 32;
}

import { INPUT, OUTPUT } from "../codes.ts";

/** The value of a hex digit, or -1. */
export function hexValue(byte: i32): i32 {
  if (u32(byte - 48) < 10) return byte - 48;
  return u32((byte | 32) - 97) < 6 ? (byte | 32) - 87 : -1;
}

export function encodeHex(length: i32): void {
  const digits = i8x16(48, 49, 50, 51, 52, 53, 54, 55, 56, 57, 97, 98, 99, 100, 101, 102);
  const nibble = i8x16.splat(15);
  for (let i = 0; i < length; i += 16) {
    const bytes = v128.load(i, INPUT);
    const high = i8x16.swizzle(digits, v128.and(i16x8.shr_u(bytes, 4), nibble));
    const low = i8x16.swizzle(digits, v128.and(bytes, nibble));
    const first = i8x16.shuffle(high, low, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
    // deno-fmt-ignore
    const second = i8x16.shuffle(high, low, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31);
    v128.store(i << 1, first, OUTPUT);
    v128.store(i << 1, second, OUTPUT + 16);
  }
}

import { INPUT, OUTPUT, R_BITS, R_DIGITS, R_WRITTEN } from "../codes.ts";
import { hexValue } from "./hex.ts";
import { lanes } from "./lanes.ts";
import { getRegister, setRegister } from "./registers.ts";

/** Encodes whole groups, twelve bytes at a time. `digit62` and `digit63` choose the alphabet. */
export function encodeBase64(length: i32, digit62: i32, digit63: i32): void {
  // What to add to a digit, by class: A-Z, a-z, then one class for each digit from 52 on.
  let offsets = i8x16(65, 71, -4, -4, -4, -4, -4, -4, -4, -4, -4, -4, 0, 0, 0, 0);
  offsets = i8x16.replace_lane(offsets, 12, i8(digit62 - 62));
  offsets = i8x16.replace_lane(offsets, 13, i8(digit63 - 63));
  const first = i32x4.shr_u(lanes(0xfc), 26), second = i32x4.shl(first, 8);
  const third = i32x4.shl(first, 16), fourth = i32x4.shl(first, 24);
  const lastUpper = lanes(25), lastLower = lanes(51);
  const order = i8x16(1, 0, 2, 1, 4, 3, 5, 4, 7, 6, 8, 7, 10, 9, 11, 10);
  for (let i = 0, out = 0; i < length; i += 12, out += 16) {
    // Each lane holds two 16-bit numbers: bytes 0 and 1 of a group, then bytes 1 and 2.
    const words = i8x16.swizzle(v128.load(i, INPUT), order);
    const digits = v128.or(
      v128.or(v128.and(i32x4.shr_u(words, 10), first), v128.and(i32x4.shl(words, 4), second)),
      v128.or(v128.and(i32x4.shr_u(words, 6), third), v128.and(i32x4.shl(words, 8), fourth)),
    );
    const classes = i8x16.sub(i8x16.sub_sat_u(digits, lastLower), i8x16.gt_s(digits, lastUpper));
    v128.store(out, i8x16.add(digits, i8x16.swizzle(offsets, classes)), OUTPUT);
  }
}

/** Decodes the content of a JSON string up to its first non-digit, and returns where that is. */
export function decodeBase64(length: i32, digit62: i32, digit63: i32): i32 {
  const at62 = i8x16.splat(i8(digit62)), at63 = i8x16.splat(i8(digit63));
  const order = i8x16(2, 1, 0, 6, 5, 4, 10, 9, 8, 14, 13, 12, 0, 0, 0, 0);
  const upperA = lanes(65), lowerA = lanes(97), zero = lanes(48);
  const x9 = lanes(9), x25 = lanes(25), x26 = lanes(26), x52 = lanes(52), x62 = lanes(62);
  const lowBytes = i16x8.shr_u(lanes(255), 8), weights = v128.or(lanes(0), i32x4.splat(0x00011000));
  let bits = getRegister(R_BITS), count = getRegister(R_DIGITS);
  let i = 0, out = 0, retryAt = 0;
  while (i < length) {
    if (count == 0 && i >= retryAt && i + 16 <= length) {
      const text = v128.load(i, INPUT);
      const upper = i8x16.sub(text, upperA), lower = i8x16.sub(text, lowerA);
      const figure = i8x16.sub(text, zero);
      const isUpper = i8x16.le_u(upper, x25), isLower = i8x16.le_u(lower, x25);
      const isFigure = i8x16.le_u(figure, x9);
      const is62 = i8x16.eq(text, at62), is63 = i8x16.eq(text, at63);
      const isSign = v128.or(is62, is63);
      const digits = v128.or(
        v128.or(v128.and(isUpper, upper), v128.and(isLower, i8x16.add(lower, x26))),
        v128.or(v128.and(isFigure, i8x16.add(figure, x52)), i8x16.sub(v128.and(isSign, x62), is63)),
      );
      const pairs = v128.or(
        i16x8.shl(v128.and(digits, lowBytes), 6),
        i16x8.shr_u(digits, 8),
      );
      const groups = i32x4.dot_i16x8_s(pairs, weights);
      v128.store(out, i8x16.swizzle(groups, order), OUTPUT);
      const valid = i8x16.bitmask(v128.or(v128.or(isUpper, isLower), v128.or(isFigure, isSign)));
      if (valid == 0xffff) {
        i += 16;
        out += 12;
        continue;
      }
      const clean = ctz(~valid);
      retryAt = i + clean + 1;
      i += clean & ~3;
      out += (clean >> 2) * 3;
    }

    let byte = i32(load<u8>(i, INPUT));
    let size = 1;
    if (byte == 92) {
      size = 2;
      byte = load<u8>(i, INPUT + 1);
      if (byte == 117) {
        size = 6;
        byte = 0;
        for (let k = 2; k < 6; k++) {
          byte = byte << 4 | inline.always(hexValue(load<u8>(i + k, INPUT)));
        }
      } else if (byte == 110 || byte == 114) byte = 10;
      else if (byte != 47) break;
    }
    let digit = -1;
    if (u32(byte - 65) < 26) digit = byte - 65;
    else if (u32(byte - 97) < 26) digit = byte - 71;
    else if (u32(byte - 48) < 10) digit = byte + 4;
    else if (byte == digit62) digit = 62;
    else if (byte == digit63) digit = 63;
    else if (byte != 10 && byte != 13) break;
    i += size;
    if (digit < 0) continue;
    bits = bits << 6 | digit;
    if (++count == 4) {
      store<u32>(out, bswap<u32>(bits << 8), OUTPUT);
      out += 3;
      bits = count = 0;
    }
  }
  setRegister(R_BITS, bits);
  setRegister(R_DIGITS, count);
  setRegister(R_WRITTEN, out);
  return i;
}

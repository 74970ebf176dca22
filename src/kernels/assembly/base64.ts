import { INPUT, OUTPUT, R_BITS, R_DIGITS, R_WRITTEN } from "../codes.ts";
import { hexValue } from "./hex.ts";
import { lanes } from "./lanes.ts";
import { getRegister, setRegister } from "./registers.ts";
import { endInput } from "./utf8.ts";

/**
 * Encodes whole three-byte groups, four at a time. `digit62` and `digit63` are the last two
 * characters of the alphabet.
 */
export function encodeBase64(length: i32, digit62: i32, digit63: i32): void {
  // The offset from a 6-bit value to its character. Entry 0 is for A-Z, entry 1 is for a-z, and the
  // values 52 to 63 have one entry each.
  let offsets = i8x16(65, 71, -4, -4, -4, -4, -4, -4, -4, -4, -4, -4, 0, 0, 0, 0);
  offsets = i8x16.replace_lane(offsets, 12, i8(digit62 - 62));
  offsets = i8x16.replace_lane(offsets, 13, i8(digit63 - 63));
  const first = i32x4.shr_u(lanes(0xfc), 26), second = i32x4.shl(first, 8);
  const third = i32x4.shl(first, 16), fourth = i32x4.shl(first, 24);
  const lastUpper = lanes(25), lastLower = lanes(51);
  const order = i8x16(1, 0, 2, 1, 4, 3, 5, 4, 7, 6, 8, 7, 10, 9, 11, 10);
  for (let i = 0, out = 0; i < length; i += 12, out += 16) {
    // Each 32-bit lane gets one group, as two 16-bit numbers: bytes 0 and 1, then bytes 1 and 2.
    const words = i8x16.swizzle(v128.load(i, INPUT), order);
    const digits = v128.or(
      v128.or(v128.and(i32x4.shr_u(words, 10), first), v128.and(i32x4.shl(words, 4), second)),
      v128.or(v128.and(i32x4.shr_u(words, 6), third), v128.and(i32x4.shl(words, 8), fourth)),
    );
    const classes = i8x16.sub(i8x16.sub_sat_u(digits, lastLower), i8x16.gt_s(digits, lastUpper));
    v128.store(out, i8x16.add(digits, i8x16.swizzle(offsets, classes)), OUTPUT);
  }
}

/**
 * Decodes a JSON string's content up to the first character that is neither a base64 digit nor a
 * line break. Returns that character's position.
 */
export function decodeBase64(length: i32, digit62: i32, digit63: i32): i32 {
  // Look up a byte's high four bits in `rows` and its low four bits in `columns`. The byte is a
  // base64 digit if the two entries have no bit in common. Each bit stands for one or more
  // 16-character rows of the ASCII table: 1 for the punctuation at 0x20, 2 for 0-9, 4 for A-O and
  // a-o, 8 for P-Z, 16 for p-z, and 32 for the rest.
  const rows = opaque(i8x16(32, 32, 1, 2, 4, 8, 4, 16, 32, 32, 32, 32, 32, 32, 32, 32));
  let columns = i8x16(37, 33, 33, 33, 33, 33, 33, 33, 33, 33, 35, 59, 59, 59, 59, 59);
  columns = allow(allow(columns, rows, digit62), rows, digit63);
  // The offset from a character to its value, for each row. Digit 63 shares a row with digits that
  // need a different offset, so it uses the spare entry of row 0.
  let offsets = i8x16(0, 0, 0, 4, -65, -65, -71, -71, 0, 0, 0, 0, 0, 0, 0, 0);
  offsets = i8x16.replace_lane(offsets, 0, i8(63 - digit63));
  offsets = i8x16.replace_lane(offsets, 2, i8(62 - digit62));
  const at63 = i8x16.splat(i8(digit63)), lowBits = lanes(15);
  const lowBytes = opaque(i16x8.splat(255)), weights = opaque(i32x4.splat(0x00011000));
  const order = opaque(i8x16(2, 1, 0, 6, 5, 4, 10, 9, 8, 14, 13, 12, 0, 0, 0, 0));
  let bits = getRegister(R_BITS), count = getRegister(R_DIGITS);
  let i = 0, out = 0, retryAt = 0;
  endInput(length);
  while (i < length) {
    if (count == 0 && i >= retryAt) {
      // Decode 16 digits at a time, up to a non-digit such as the zeroes after the input.
      let nonDigits = lowBits;
      do {
        const text = v128.load(i, INPUT);
        const row = v128.and(i16x8.shr_u(text, 4), lowBits);
        const offset = i8x16.swizzle(offsets, v128.andnot(row, i8x16.eq(text, at63)));
        const digits = i8x16.add(text, offset);
        const pairs = v128.or(i16x8.shl(v128.and(digits, lowBytes), 6), i16x8.shr_u(digits, 8));
        v128.store(out, i8x16.swizzle(i32x4.dot_i16x8_s(pairs, weights), order), OUTPUT);
        const column = v128.and(text, lowBits);
        nonDigits = v128.and(i8x16.swizzle(rows, row), i8x16.swizzle(columns, column));
        i += 16;
        out += 12;
      } while (!v128.any_true(nonDigits));
      const validCount = ctz(i8x16.bitmask(i8x16.gt_s(nonDigits, i8x16.splat(0))));
      retryAt = i - 15 + validCount;
      i += (validCount & ~3) - 16;
      out += (validCount >> 2) * 3 - 12;
      if (i == length) break;
    }

    // Decode one character, which may be an escape: `\uXXXX`, `\n`, `\r` or `\/`.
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

/** Returns `columns`, changed to accept the character `digit`. A `digit` of -1 changes nothing. */
function allow(columns: v128, rows: v128, digit: i32): v128 {
  const indexes = i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  const column = i8x16.eq(indexes, i8x16.splat(i8(digit & 15)));
  return v128.andnot(columns, v128.and(column, i8x16.swizzle(rows, i8x16.splat(i8(digit >> 4)))));
}

/** Hides that `vector` is a constant, because V8 rebuilds a constant vector at each use. */
function opaque(vector: v128): v128 {
  return v128.or(vector, lanes(0));
}

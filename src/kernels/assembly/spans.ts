// Finds where a run of text, digits or blanks ends. No search needs a bounds check, because the
// input is followed by zeroes, which end every kind of run.
import * as ascii from "../../bytes/ascii.ts";
import { BLANKS, INPUT, TEXT_STOPS } from "../codes.ts";
import { blockMask, lanes } from "./lanes.ts";

/**
 * Fills the bitmaps `TEXT_STOPS` and `BLANKS`, which have one bit per input byte. Takes 64 bytes at
 * a time. Returns whether all the input is ASCII.
 */
export function markSpans(length: i32): bool {
  const flip = lanes(STOP_FLIP), bound = lanes(STOP_BOUND), backslash = lanes(ascii.BACKSLASH);
  const space = lanes(ascii.SPACE), tab = lanes(ascii.TAB);
  let all = i8x16.splat(0);
  for (let block = 0; block <= length; block += 64) {
    const d = v128.load(block, INPUT + 48), c = v128.load(block, INPUT + 32);
    const b = v128.load(block, INPUT + 16), a = v128.load(block, INPUT);
    const stops = blockMask(
      textStops(a, flip, bound, backslash),
      textStops(b, flip, bound, backslash),
      textStops(c, flip, bound, backslash),
      textStops(d, flip, bound, backslash),
    );
    const blanks = blockMask(
      either(a, space, tab),
      either(b, space, tab),
      either(c, space, tab),
      either(d, space, tab),
    );
    store<u64>(block >>> 3, stops, TEXT_STOPS);
    store<u64>(block >>> 3, blanks, BLANKS);
    all = v128.or(all, v128.or(v128.or(a, b), v128.or(c, d)));
  }
  return i8x16.bitmask(all) == 0;
}

// `STOP_FLIP` is two XORs in one. 0x02 moves the quote to just above the control characters. 0x80
// then makes the quote and the control characters the lowest signed bytes, so one comparison with
// `STOP_BOUND` finds them all.
export const STOP_FLIP = 0x82;
export const STOP_BOUND = (ascii.QUOTE ^ STOP_FLIP) + 1;

/** The lanes with a quote, a backslash or a control character. @inline */
export function textStops(bytes: v128, flip: v128, bound: v128, backslash: v128): v128 {
  return v128.or(i8x16.lt_s(v128.xor(bytes, flip), bound), i8x16.eq(bytes, backslash));
}

/** @inline */
function either(bytes: v128, one: v128, other: v128): v128 {
  return v128.or(i8x16.eq(bytes, one), i8x16.eq(bytes, other));
}

/** @inline */
export function byteAt(at: i32): i32 {
  return load<u8>(at, INPUT);
}

/** Skips `skip` bytes (0 or 1), then finds a quote, a backslash or a control character. @inline */
export function plainTextEnd(at: i32, skip: i32): i32 {
  let stops = load<u64>(at >>> 3, TEXT_STOPS) >> u64((at & 7) + skip);
  let from = at + skip;
  if (stops == 0) {
    from = at & ~7;
    do stops = load<u64>((from += 64) >>> 3, TEXT_STOPS); while (stops == 0);
  }
  return from + i32(ctz(stops));
}

/** Skips well-formed escapes and the plain text after each. @inline */
export function escapedTextEnd(at: i32): i32 {
  while (byteAt(at) == ascii.BACKSLASH) {
    const letter = byteAt(at + 1);
    if (letter == ascii.LOWER_U) {
      if (!areHexDigits(load<i32>(at, INPUT + 2))) break;
      at += 6;
      // If the text escapes all non-ASCII characters, another escape often follows directly.
      if (byteAt(at) == ascii.BACKSLASH) continue;
    } else if (isShortEscape(letter)) at += 2;
    else break;
    at = plainTextEnd(at, 0);
  }
  return at;
}

/**
 * Whether all four bytes are hex digits. The range checks work by addition: adding `0x80 - n` to a
 * byte sets its top bit if the byte is `n` or more. @inline
 */
function areHexDigits(bytes: i32): bool {
  const low = bytes & 0x7f7f7f7f, folded = low | 0x20202020;
  const decimals = low + 0x50505050 & ~(low + 0x46464646);
  const letters = folded + 0x1f1f1f1f & ~(folded + 0x19191919);
  return ((bytes | ~(decimals | letters)) & 0x80808080) == 0;
}

/**
 * A bit set of the characters that may follow a backslash in a short escape, indexed by their
 * distance from the backslash in ASCII. `"` and `/` are out of range, and are tested separately.
 */
const ESCAPE_LETTERS = 1 | 1 << ascii.LOWER_B - ascii.BACKSLASH |
  1 << ascii.LOWER_F - ascii.BACKSLASH | 1 << ascii.LOWER_N - ascii.BACKSLASH |
  1 << ascii.LOWER_R - ascii.BACKSLASH | 1 << ascii.LOWER_T - ascii.BACKSLASH;

/** @inline */
function isShortEscape(letter: i32): bool {
  const bit = letter - ascii.BACKSLASH;
  return (ESCAPE_LETTERS >> bit & i32(u32(bit) < 32) | i32(letter == ascii.QUOTE) |
    i32(letter == ascii.SLASH)) != 0;
}

// Adding `DIGIT_SHIFT` makes the digits the lowest signed bytes, so one comparison finds them.
export const DIGIT_SHIFT = 0x80 - ascii.ZERO;
export const SHIFTED_NINE = ascii.NINE + DIGIT_SHIFT;

/**
 * Skips `skip` bytes (0 or 1), then finds the first non-digit. `shift` and `nine` hold
 * `DIGIT_SHIFT` and `SHIFTED_NINE` in every lane. @inline
 */
export function digitsEnd(at: i32, skip: i32, shift: v128, nine: v128): i32 {
  let others = nonDigits(at, shift, nine) & ~skip;
  while (others == 0) others = nonDigits(at += 16, shift, nine);
  return at + ctz(others);
}

/** @inline */
function nonDigits(at: i32, shift: v128, nine: v128): i32 {
  return i8x16.bitmask(i8x16.gt_s(i8x16.add(v128.load(at, INPUT), shift), nine));
}

/** Counts the spaces and tabs at `at`. If there are over 56, the count may be too low. @inline */
export function countBlanks(at: i32): i32 {
  return i32(ctz(~(load<u64>(at >>> 3, BLANKS) >> u64(at & 7))));
}

/** The start of the line that contains `at`. There must be a line feed before `at`. */
export function lineStart(at: i32): i32 {
  const lineFeed = lanes(ascii.LINE_FEED);
  while (true) {
    const found = i8x16.bitmask(i8x16.eq(v128.load(at, INPUT - 16), lineFeed));
    if (found != 0) return at - clz(found << 16);
    at -= 16;
  }
}

/** @inline */
export function isSign(byte: i32): bool {
  return byte == ascii.PLUS || byte == ascii.MINUS;
}

import * as ascii from "../../bytes/ascii.ts";
import {
  ESCAPE_ASCII,
  ESCAPE_HTML,
  ESCAPE_ONE_LINE,
  ESCAPE_RAW,
  ESCAPES,
  INPUT,
  LETTERS,
  OUTPUT,
  SPREADS,
} from "../codes.ts";
import { blockMask, lanes } from "./lanes.ts";
import { STOP_BOUND, STOP_FLIP, textStops } from "./spans.ts";

/** `escapeBlocks` treats escapes as frequent if their average gap is below this many bytes. */
const SPARSE_GAP = 128;
/** The shuffle index that yields a zero byte. */
const GAP = 0x80;

/** The six bytes of the `\uXXXX` escape for a code unit. @inline */
function unitEscape(unit: i32): u64 {
  const nibbles = unit >> 12 | (unit & 0xf00) | (unit & 0xf0) << 12 | (unit & 0xf) << 24;
  const letters = (nibbles + 0x06060606) >> 4 & 0x01010101;
  const digits = nibbles + 0x30303030 + letters * (ascii.LOWER_A - ascii.NINE - 1);
  return u64(u32(digits)) << 16 | ascii.LOWER_U << 8 | ascii.BACKSLASH;
}

function writeUnit(out: i32, unit: i32): i32 {
  store<u64>(out, unitEscape(unit), OUTPUT);
  return out + 6;
}

function fillEscapes(): void {
  for (let byte = 0; byte < 256; byte++) {
    if (byte < ascii.SPACE) setEscape(byte, unitEscape(byte), 6);
    else setEscape(byte, byte, 1);
  }
  setShortEscape(ascii.BACKSPACE, ascii.LOWER_B);
  setShortEscape(ascii.TAB, ascii.LOWER_T);
  setShortEscape(ascii.LINE_FEED, ascii.LOWER_N);
  setShortEscape(ascii.FORM_FEED, ascii.LOWER_F);
  setShortEscape(ascii.CARRIAGE_RETURN, ascii.LOWER_R);
  setShortEscape(ascii.QUOTE, ascii.QUOTE);
  setShortEscape(ascii.BACKSLASH, ascii.BACKSLASH);
}

function setShortEscape(byte: i32, letter: i32): void {
  setEscape(byte, letter << 8 | ascii.BACKSLASH, 2);
  if (byte < 16) store<u8>(byte, byte ^ letter, LETTERS);
}

function fillSpreads(): void {
  for (let entry = 0; entry < 512; entry++) {
    for (let lane = 0, at = entry << 4; lane < 8; lane++) {
      if (entry >> lane & 1) store<u8>(at++, GAP, SPREADS);
      store<u8>(at++, (entry >> 8 << 3) + lane, SPREADS);
    }
  }
}

function setEscape(byte: i32, bytes: u64, length: u64): void {
  store<u64>(byte << 3, length << 56 | bytes, ESCAPES);
}

/** Writes `byte` as `JSON.stringify` would. @inline */
function writeFromTable(out: i32, byte: i32): i32 {
  const entry = load<u64>(byte << 3, ESCAPES);
  store<u64>(out, entry, OUTPUT);
  return out + i32(entry >> 56);
}

/** @inline */
function copyBlock(from: i32, out: i32): void {
  v128.store(out, v128.load(from, INPUT + 48), OUTPUT + 48);
  v128.store(out, v128.load(from, INPUT + 32), OUTPUT + 32);
  v128.store(out, v128.load(from, INPUT + 16), OUTPUT + 16);
  v128.store(out, v128.load(from, INPUT), OUTPUT);
}

/** Returns a bit for each of the 64 bytes at `block`, set if the byte needs an escape. @inline */
function findEscapes(block: i32, flip: v128, bound: v128, backslash: v128): u64 {
  return blockMask(
    textStops(v128.load(block, INPUT), flip, bound, backslash),
    textStops(v128.load(block, INPUT + 16), flip, bound, backslash),
    textStops(v128.load(block, INPUT + 32), flip, bound, backslash),
    textStops(v128.load(block, INPUT + 48), flip, bound, backslash),
  );
}

/** Writes 16 bytes, and inserts a backslash before each byte that `stops` marks. @inline */
function spread(out: i32, bytes: v128, stops: v128, backslash: v128): i32 {
  const bits = i8x16.bitmask(stops), low = bits & 255, high = bits >> 8;
  // The shuffle fills gaps with zeroes. XORing before and after turns the gaps into backslashes.
  const flipped = v128.xor(bytes, backslash);
  const first = i8x16.swizzle(flipped, v128.load(low << 4, SPREADS));
  const second = i8x16.swizzle(flipped, v128.load(high << 4, SPREADS + 256 * 16));
  v128.store(out, v128.xor(first, backslash), OUTPUT);
  v128.store(out + popcnt(low), v128.xor(second, backslash), OUTPUT + 8);
  return out + 16 + popcnt(bits);
}

/**
 * Replaces each control character that has a short escape, such as `\n`, with that escape's letter.
 * @inline
 */
function withLetters(bytes: v128, letters: v128): v128 {
  return v128.xor(bytes, i8x16.swizzle(letters, bytes));
}

/**
 * The fast path of `escape` when `flags` is 0. It takes 64 bytes at a time. Normally it copies the
 * text between escapes, which costs a mispredicted branch per escape. If escapes are frequent and a
 * block needs no `\u` escape, it uses the branch-free `spread` instead.
 */
function escapeBlocks(length: i32): i32 {
  const flip = lanes(STOP_FLIP), bound = lanes(STOP_BOUND), backslash = lanes(ascii.BACKSLASH);
  const spaces = lanes(ascii.SPACE), letters = v128.load(0, LETTERS);
  for (let i = 0; i < 64; i += 16) v128.store(length + i, spaces, INPUT);
  let block = 0, out = 0;
  for (; block < length; block += 64) {
    if (out - block > i32(u32(block) / SPARSE_GAP) + 16) {
      const a = v128.load(block, INPUT), b = v128.load(block, INPUT + 16);
      const c = v128.load(block, INPUT + 32), d = v128.load(block, INPUT + 48);
      const w = withLetters(a, letters), x = withLetters(b, letters);
      const y = withLetters(c, letters), z = withLetters(d, letters);
      const least = i8x16.min_u(i8x16.min_u(w, x), i8x16.min_u(y, z));
      if (!v128.any_true(i8x16.sub_sat_u(spaces, least))) {
        out = spread(out, w, textStops(a, flip, bound, backslash), backslash);
        out = spread(out, x, textStops(b, flip, bound, backslash), backslash);
        out = spread(out, y, textStops(c, flip, bound, backslash), backslash);
        out = spread(out, z, textStops(d, flip, bound, backslash), backslash);
        continue;
      }
    }
    let from = block;
    let bits = findEscapes(block, flip, bound, backslash);
    copyBlock(from, out);
    for (; bits != 0; bits &= bits - 1) {
      const at = block + i32(ctz(bits));
      out = writeFromTable(out + at - from, load<u8>(at, INPUT));
      copyBlock(from = at + 1, out);
    }
    out += block + 64 - from;
  }
  // Don't count the spaces that pad the last block.
  return out - (block - length);
}

/** Escapes well-formed UTF-8, and returns the length of the output. */
export function escape(length: i32, flags: i32): i32 {
  if (load<u64>(0, ESCAPES) == 0) {
    fillEscapes();
    fillSpreads();
  }
  if (flags == 0) return escapeBlocks(length);
  const isRaw = (flags & ESCAPE_RAW) != 0;
  const quote = lanes(ascii.QUOTE),
    backslash = lanes(ascii.BACKSLASH),
    lastControl = lanes(ascii.SPACE - 1);
  let i = 0, out = 0;
  while (i < length) {
    const bytes = v128.load(i, INPUT);
    v128.store(out, bytes, OUTPUT);
    let hits = i8x16.le_u(bytes, lastControl);
    if (!isRaw) hits = v128.or(hits, v128.or(i8x16.eq(bytes, quote), i8x16.eq(bytes, backslash)));
    if (flags & (ESCAPE_HTML | ESCAPE_ASCII)) {
      if (flags & ESCAPE_ASCII) hits = v128.or(hits, bytes);
      if (flags & ESCAPE_HTML) {
        const angle = i8x16.eq(v128.or(bytes, i8x16.splat(2)), i8x16.splat(i8(ascii.GREATER_THAN)));
        const ampersandOrApostrophe = i8x16.eq(
          v128.or(bytes, i8x16.splat(1)),
          i8x16.splat(i8(ascii.APOSTROPHE)),
        );
        const separatorLead = i8x16.eq(bytes, i8x16.splat(i8(0xe2)));
        hits = v128.or(v128.or(hits, angle), v128.or(ampersandOrApostrophe, separatorLead));
      }
    }
    const mask = i8x16.bitmask(hits);
    if (mask == 0) {
      i += 16;
      out += 16;
      continue;
    }
    i += ctz(mask);
    out += ctz(mask);
    if (i >= length) break;

    const byte = i32(load<u8>(i, INPUT));
    if (byte < 0x80) {
      i++;
      if (isRaw && byte < ascii.SPACE) {
        if (
          !(flags & ESCAPE_ONE_LINE) || (byte != ascii.LINE_FEED && byte != ascii.CARRIAGE_RETURN)
        ) out++;
        continue;
      }
      const isRequired = byte < ascii.SPACE || byte == ascii.QUOTE || byte == ascii.BACKSLASH;
      out = isRequired ? writeFromTable(out, byte) : writeUnit(out, byte);
      continue;
    }
    const size = byte < 0xe0 ? 2 : byte < 0xf0 ? 3 : 4;
    let point = byte & 0x7f >> size;
    for (let k = 1; k < size; k++) point = point << 6 | load<u8>(i + k, INPUT) & 63;
    if (point > 0xffff) {
      out = writeUnit(writeUnit(out, 0xd7c0 + (point >> 10)), 0xdc00 | point & 0x3ff);
    } else if (flags & ESCAPE_ASCII || (point | 1) == 0x2029) {
      out = writeUnit(out, point);
    } else {
      store<u32>(out, load<u32>(i, INPUT), OUTPUT);
      out += size;
    }
    i += size;
  }
  // The last vector may have run past the input.
  return out - (i - length);
}

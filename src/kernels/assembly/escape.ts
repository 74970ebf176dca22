import { ESCAPE_ASCII, ESCAPE_HTML, ESCAPE_ONE_LINE, ESCAPE_RAW, INPUT, OUTPUT } from "../codes.ts";

function writeUnit(out: i32, unit: i32): i32 {
  const nibbles = unit >> 12 | (unit & 0xf00) | (unit & 0xf0) << 12 | (unit & 0xf) << 24;
  const letters = (nibbles + 0x06060606) >> 4 & 0x01010101;
  store<u16>(out, 0x755c, OUTPUT);
  store<u32>(out, nibbles + 0x30303030 + letters * 39, OUTPUT + 2);
  return out + 6;
}

/** The letter that follows the backslash, or 0 if `byte` has no short escape. */
function shortEscape(byte: i32): i32 {
  if (byte == 34 || byte == 92) return byte;
  // One byte each for 8 to 13: b t n, none, f r.
  return u32(byte - 8) < 6 ? i32(u64(0x7266006e7462) >> u64(byte - 8 << 3)) & 0xff : 0;
}

/** Escapes well-formed UTF-8, and returns the length of the output. */
export function escape(length: i32, flags: i32): i32 {
  const isRaw = (flags & ESCAPE_RAW) != 0;
  const quote = i8x16.splat(34), backslash = i8x16.splat(92), lastControl = i8x16.splat(31);
  let i = 0, out = 0;
  while (i < length) {
    const bytes = v128.load(i, INPUT);
    v128.store(out, bytes, OUTPUT);
    let hits = i8x16.le_u(bytes, lastControl);
    if (!isRaw) hits = v128.or(hits, v128.or(i8x16.eq(bytes, quote), i8x16.eq(bytes, backslash)));
    if (flags & (ESCAPE_HTML | ESCAPE_ASCII)) {
      if (flags & ESCAPE_ASCII) hits = v128.or(hits, bytes);
      if (flags & ESCAPE_HTML) {
        const angle = i8x16.eq(v128.or(bytes, i8x16.splat(2)), i8x16.splat(62));
        const ampersandOrApostrophe = i8x16.eq(v128.or(bytes, i8x16.splat(1)), i8x16.splat(39));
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
      if (isRaw && byte < 32) {
        if (!(flags & ESCAPE_ONE_LINE) || (byte != 10 && byte != 13)) out++;
        continue;
      }
      const letter = shortEscape(byte);
      if (letter == 0) {
        out = writeUnit(out, byte);
      } else {
        store<u16>(out, letter << 8 | 92, OUTPUT);
        out += 2;
      }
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

import { ESCAPE_ASCII, ESCAPE_HTML, ESCAPE_ONE_LINE, ESCAPE_RAW, INPUT, OUTPUT } from "../codes.ts";
import { lanes } from "./lanes.ts";

function writeUnit(out: i32, unit: i32): i32 {
  const nibbles = unit >> 12 | (unit & 0xf00) | (unit & 0xf0) << 12 | (unit & 0xf) << 24;
  const letters = (nibbles + 0x06060606) >> 4 & 0x01010101;
  store<u16>(out, 0x755c, OUTPUT);
  store<u32>(out, nibbles + 0x30303030 + letters * 39, OUTPUT + 2);
  return out + 6;
}

/** The letter after the backslash for each of 8 to 13: b, t, n, none, f, r. */
const SHORT_ESCAPES: u64 = 0x7266006e7462;

function writeAscii(out: i32, byte: i32): i32 {
  const control = select<i32>(
    i32(SHORT_ESCAPES >> u64(byte - 8 << 3)) & 0xff,
    0,
    u32(byte - 8) < 6,
  );
  const letter = select<i32>(byte, control, i32(byte == 34) | i32(byte == 92));
  if (letter == 0) return inline.always(writeUnit(out, byte));
  store<u16>(out, letter << 8 | 92, OUTPUT);
  return out + 2;
}

/**
 * The default policy. It finds all the escapes of 64 bytes at once, so that the search for one does
 * not wait on the one before, and prose costs one mispredicted branch a block.
 */
function escapeMinimal(length: i32): i32 {
  const quote = lanes(32), backslash = lanes(92), two = lanes(2);
  let out = 0;
  for (let block = 0; block < length; block += 64) {
    const a = v128.load(block, INPUT), b = v128.load(block, INPUT + 16);
    const c = v128.load(block, INPUT + 32), d = v128.load(block, INPUT + 48);
    v128.store(out, a, OUTPUT);
    v128.store(out, b, OUTPUT + 16);
    v128.store(out, c, OUTPUT + 32);
    v128.store(out, d, OUTPUT + 48);
    // Flipping one bit puts the quote at 32, right above the control characters.
    const inA = v128.or(i8x16.le_u(v128.xor(a, two), quote), i8x16.eq(a, backslash));
    const inB = v128.or(i8x16.le_u(v128.xor(b, two), quote), i8x16.eq(b, backslash));
    const inC = v128.or(i8x16.le_u(v128.xor(c, two), quote), i8x16.eq(c, backslash));
    const inD = v128.or(i8x16.le_u(v128.xor(d, two), quote), i8x16.eq(d, backslash));
    let hits = u64(u32(i8x16.bitmask(inA) | i8x16.bitmask(inB) << 16)) |
      u64(u32(i8x16.bitmask(inC) | i8x16.bitmask(inD) << 16)) << 32;
    const end = min(block + 64, length);
    if (end - block < 64) hits &= (u64(1) << u64(end - block)) - 1;
    let from = block;
    for (; hits != 0; hits &= hits - 1) {
      const at = block + i32(ctz(hits));
      out += at - from;
      from = at + 1;
      out = inline.always(writeAscii(out, load<u8>(at, INPUT)));
      v128.store(out, v128.load(from, INPUT), OUTPUT);
      v128.store(out, v128.load(from, INPUT + 16), OUTPUT + 16);
      v128.store(out, v128.load(from, INPUT + 32), OUTPUT + 32);
      v128.store(out, v128.load(from, INPUT + 48), OUTPUT + 48);
    }
    out += end - from;
  }
  return out;
}

/** Escapes well-formed UTF-8, and returns the length of the output. */
export function escape(length: i32, flags: i32): i32 {
  if (flags == 0) return escapeMinimal(length);
  const isRaw = (flags & ESCAPE_RAW) != 0;
  const quote = lanes(34), backslash = lanes(92), lastControl = lanes(31);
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
      out = writeAscii(out, byte);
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

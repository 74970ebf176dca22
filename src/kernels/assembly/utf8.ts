import { INPUT, IS_ASCII, IS_BROKEN, IS_UTF8 } from "../codes.ts";

/** Judges each of 16 bytes by the three before it. A lane is set where the byte is impossible. */
function impossibleBytes(at: i32): v128 {
  const byte = v128.load(at, INPUT);
  const before = v128.load(at, INPUT - 1);
  const owed = v128.or(
    v128.or(
      i8x16.sub_sat_u(before, i8x16.splat(0x40)),
      i8x16.sub_sat_u(v128.load(at, INPUT - 2), i8x16.splat(0x60)),
    ),
    i8x16.sub_sat_u(v128.load(at, INPUT - 3), i8x16.splat(0x70)),
  );
  const misplaced = v128.xor(owed, i8x16.lt_s(byte, i8x16.splat(-64)));
  const neverUsed = v128.or(
    i8x16.sub_sat_u(byte, i8x16.splat(0x75)),
    i8x16.eq(v128.and(byte, i8x16.splat(-2)), i8x16.splat(-64)),
  );
  // E0 needs A0 or more and ED less; F0 needs 90 or more and F4 less.
  const lead3 = v128.bitselect(
    i8x16.splat(i8(0xe0)),
    i8x16.splat(i8(0xed)),
    i8x16.lt_s(byte, i8x16.splat(i8(0xa0))),
  );
  const lead4 = v128.bitselect(
    i8x16.splat(i8(0xf0)),
    i8x16.splat(i8(0xf4)),
    i8x16.lt_s(byte, i8x16.splat(i8(0x90))),
  );
  const outOfRange = v128.or(i8x16.eq(before, lead3), i8x16.eq(before, lead4));
  return v128.or(v128.or(misplaced, neverUsed), outOfRange);
}

/** Also writes the zeroes after the input at which the other kernels' loops stop. */
export function checkUtf8(length: i32): i32 {
  const zero = i8x16.splat(0);
  for (let i = 0; i < 80; i += 16) v128.store(length + i, zero, INPUT);
  let result = IS_ASCII;
  for (let at = 0; at <= length; at += 64) {
    const any = v128.or(
      v128.or(v128.load(at, INPUT), v128.load(at, INPUT + 16)),
      v128.or(v128.load(at, INPUT + 32), v128.load(at, INPUT + 48)),
    );
    if ((i8x16.bitmask(any) | load<u8>(at, INPUT - 1) >> 7) == 0) continue;
    let errors = zero;
    for (let i = 0; i < 64; i += 16) errors = v128.or(errors, impossibleBytes(at + i));
    if (i8x16.bitmask(errors) != 0) return IS_BROKEN;
    result = IS_UTF8;
  }
  return result;
}

export function countCharacters(start: i32, end: i32): i32 {
  const lowestLead = i8x16.splat(-64);
  let count = end - start;
  for (; start + 16 <= end; start += 16) {
    count -= popcnt(i8x16.bitmask(i8x16.lt_s(v128.load(start, INPUT), lowestLead)));
  }
  for (; start < end; start++) count -= i32(load<i8>(start, INPUT) < -64);
  return count;
}

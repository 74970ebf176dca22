import { BROKEN_UTF8, INPUT } from "../codes.ts";
import { lanes } from "./lanes.ts";

/** Writes zeroes after the input. Loops stop at them, and so need no bounds check. */
export function endInput(length: i32): void {
  for (let i = 0; i < 80; i += 16) v128.store(length + i, i8x16.splat(0), INPUT);
}

/** Validates the input. Returns the number of continuation bytes, or `BROKEN_UTF8`. */
export function checkUtf8(length: i32): i32 {
  const x40 = lanes(0x40), x60 = lanes(0x60), x70 = lanes(0x70), x75 = lanes(0x75);
  const x90 = lanes(0x90), xa0 = lanes(0xa0), xc0 = lanes(0xc0), xfe = lanes(0xfe);
  const xe0 = lanes(0xe0), xed = lanes(0xed), xf0 = lanes(0xf0), xf4 = lanes(0xf4);
  endInput(length);
  let count = 0;
  for (let block = 0; block <= length; block += 64) {
    const any = v128.or(
      v128.or(v128.load(block, INPUT + 48), v128.load(block, INPUT + 32)),
      v128.or(v128.load(block, INPUT + 16), v128.load(block, INPUT)),
    );
    if ((i8x16.bitmask(any) | load<u8>(block, INPUT - 1) >> 7) == 0) continue;
    // Check each byte against the three before it, and set its top bit in `errors` if invalid.
    let errors = i8x16.splat(0);
    for (let at = block; at < block + 64; at += 16) {
      const byte = v128.load(at, INPUT), before = v128.load(at, INPUT - 1);
      const mustContinue = v128.or(
        v128.or(i8x16.sub_sat_u(before, x40), i8x16.sub_sat_u(v128.load(at, INPUT - 2), x60)),
        i8x16.sub_sat_u(v128.load(at, INPUT - 3), x70),
      );
      const continues = i8x16.lt_s(byte, xc0);
      const misplaced = v128.xor(mustContinue, continues);
      const neverUsed = v128.or(i8x16.sub_sat_u(byte, x75), i8x16.eq(v128.and(byte, xfe), xc0));
      // The byte after E0 must be at least A0, and the byte after ED must be below A0. Likewise,
      // the byte after F0 must be at least 90, and the byte after F4 must be below 90.
      const lead3 = v128.bitselect(xe0, xed, i8x16.lt_s(byte, xa0));
      const lead4 = v128.bitselect(xf0, xf4, i8x16.lt_s(byte, x90));
      const outOfRange = v128.or(i8x16.eq(before, lead3), i8x16.eq(before, lead4));
      errors = v128.or(errors, v128.or(v128.or(misplaced, neverUsed), outOfRange));
      count += popcnt(i8x16.bitmask(continues));
    }
    if (i8x16.bitmask(errors) != 0) return BROKEN_UTF8;
  }
  return count;
}

export function countContinuations(start: i32, end: i32): i32 {
  const lowestLead = lanes(0xc0);
  let count = 0;
  for (; start < end; start += 16) {
    const continues = i8x16.bitmask(i8x16.lt_s(v128.load(start, INPUT), lowestLead));
    count += popcnt(continues & (1 << min(end - start, 16)) - 1);
  }
  return count;
}

// Finds where a run of text, digits or spaces ends, four bytes at a time. Each search stops once it
// reaches `limit`, and may read a few bytes past `limit`.
import * as ascii from "../../bytes/ascii.ts";
import { COMPLEX } from "../codes.ts";
import type { ScanState } from "../scan_state.ts";
import { isShortEscape } from "./scan.ts";

/** `byte * EACH` repeats `byte` in all four bytes of a word. */
const EACH = 0x01010101;
// These are literals instead of `byte * EACH`, because esbuild keeps an unused product in a bundle.
const TOP_BITS = 0x80808080 | 0;
const QUOTES = 0x22222222;
const BACKSLASHES = 0x5c5c5c5c;
const SPACES = 0x20202020;
const ZEROES = 0x30303030;
const BACKSLASH = ascii.BACKSLASH;
const LOWER_U = ascii.LOWER_U;

/** The index of the lowest byte of `marks` that is not zero. */
function firstMarked(marks: number): number {
  return 31 - Math.clz32(marks & -marks) >> 3;
}

/** Finds the next quote, backslash, control character or byte outside ASCII. */
export function asciiTextEnd(view: DataView, at: number, limit: number): number {
  for (; at < limit; at += 4) {
    const word = view.getInt32(at, true);
    // A quote, backslash or control character makes one of the subtractions underflow, which sets
    // that byte's top bit. The borrow may also mark later bytes, so only the first mark counts.
    const borrows = (word ^ QUOTES) - EACH | (word ^ BACKSLASHES) - EACH | word - SPACES;
    const marks = (borrows | word) & TOP_BITS;
    if (marks !== 0) return at + firstMarked(marks);
  }
  return at;
}

export function digitsEnd(view: DataView, at: number, limit: number): number {
  for (; at < limit; at += 4) {
    const values = view.getInt32(at, true) ^ ZEROES;
    const marks = (values + (0x80 - 10) * EACH | values) & TOP_BITS;
    if (marks !== 0) return at + firstMarked(marks);
  }
  return at;
}

export function spacesEnd(view: DataView, at: number, limit: number): number {
  for (; at < limit; at += 4) {
    const marks = view.getInt32(at, true) ^ SPACES;
    if (marks !== 0) return at + firstMarked(marks);
  }
  return at;
}

/** Skips the well-formed text of a string, and updates `state.complex` and `state.column`. */
export function textEnd(state: ScanState, view: DataView, at: number, limit: number): number {
  let continuations = 0;
  while (at < limit) {
    const word = view.getInt32(at, true);
    if (word & 0x80) {
      const length = characterLength(word);
      if (length === 0) break;
      continuations += length - 1;
      at += length;
    } else if ((word & 0xff) === BACKSLASH) {
      const letter = word >> 8 & 0xff;
      if (letter === LOWER_U && areHexDigits(view.getInt32(at + 2))) at += 6;
      else if (isShortEscape(letter)) at += 2;
      else break;
      state.complex = COMPLEX;
    } else {
      const start = at;
      at = asciiTextEnd(view, at, limit);
      if (at === start) break;
    }
  }
  state.column -= continuations;
  return at;
}

/** The length of the multi-byte UTF-8 sequence at the start of `word`, or 0 if it is invalid. */
function characterLength(word: number): number {
  // For each length, first match the lead and continuation bits. Then rule out overlong forms,
  // surrogates and code points past U+10FFFF.
  if ((word & 0xc0e0) === 0x80c0) return word & 0x1e ? 2 : 0;
  if ((word & 0xc0c0f0) === 0x8080e0) return word & 0x200f && (word & 0x200f) !== 0x200d ? 3 : 0;
  const plane = (word & 7) << 2 | word >> 12 & 3;
  return (word & 0xc0c0c0f8) === (0x808080f0 | 0) && plane >= 1 && plane <= 16 ? 4 : 0;
}

/**
 * Whether all four bytes are hex digits. The range checks work by addition: adding `0x80 - n` to a
 * byte sets its top bit if the byte is `n` or more.
 */
function areHexDigits(word: number): boolean {
  const low = word & 0x7f7f7f7f, folded = low | 0x20202020;
  const decimals = low + 0x50505050 & ~(low + 0x46464646);
  const letters = folded + 0x1f1f1f1f & ~(folded + 0x19191919);
  return ((word | ~(decimals | letters)) & TOP_BITS) === 0;
}

/**
 * Reads the *tape*, the array in which the scanner records tokens. kernels/codes.ts describes its
 * layout, which no other file outside the kernels knows. `at` is always a token's position on the
 * tape. A token's start and end are positions in the bytes of the `TokenWindow`.
 */
import {
  BEGIN_ARRAY,
  BEGIN_OBJECT,
  COMPLEX,
  END_ARRAY,
  END_OBJECT,
  ENTRY_SIZE,
  FALSE,
  KEY,
  KIND_MASK,
  NULL,
  NUMBER,
  STRING,
  TRUE,
} from "../../kernels/codes.ts";

/** What `afterValue` returns for a container that is still open. */
export const STILL_OPEN = 0;

// Bit sets of token kinds.
const OPENERS = 1 << BEGIN_OBJECT | 1 << BEGIN_ARRAY;
const CLOSERS = 1 << END_OBJECT | 1 << END_ARRAY;
const SCALARS = 1 << STRING | 1 << NUMBER | 1 << TRUE | 1 << FALSE | 1 << NULL;

export function kindAt(tape: Int32Array, at: number): number {
  return tape[at]! & KIND_MASK;
}

export function isComplexAt(tape: Int32Array, at: number): boolean {
  return tape[at]! >= COMPLEX;
}

export function isOpenerAt(tape: Int32Array, at: number): boolean {
  return tape[at]! <= BEGIN_ARRAY;
}

// The next two functions avoid branches, because the processor can't predict a token's kind.

/** 1 for an opening bracket, -1 for a closing one, and otherwise 0. */
export function depthStepAt(tape: Int32Array, at: number): number {
  return (OPENERS >> tape[at]! & 1) - (CLOSERS >> tape[at]! & 1);
}

/**
 * Whether the token may be one of the wanted keys, judging by its size alone. `sizes` has the bit
 * `size % 32` set for each wanted size in bytes. A key with an escape always passes.
 */
export function mayBeKey(tape: Int32Array, at: number, sizes: number): boolean {
  const kind = tape[at]!, size = tape[at + 2]! - tape[at + 1]! - 2;
  return ((1 << KEY >> kind & sizes >> size | 1 << KEY + COMPLEX >> kind) & 1) !== 0;
}

/** The first position from `at` on for which `mayBeKey` is true, or `end`. */
export function nextPossibleKey(tape: Int32Array, at: number, end: number, sizes: number): number {
  // Copy the imported constants to locals. V8 reloads an import at each use, which would make this
  // loop four times as slow.
  const step = ENTRY_SIZE | 0, keyBit = 1 << KEY, escapedKey = KEY + COMPLEX | 0;
  const sizesWithQuotes = sizes << 2 | sizes >>> 30;
  for (; at < end; at = at + step | 0) {
    const kind = tape[at]!, size = tape[at + 2 | 0]! - tape[at + 1 | 0]! | 0;
    if (keyBit >> kind & sizesWithQuotes >> size & 1 || kind === escapedKey) return at;
  }
  return end;
}

export function startAt(tape: Int32Array, at: number): number {
  return tape[at + 1]!;
}

export function endAt(tape: Int32Array, at: number): number {
  return tape[at]! <= BEGIN_ARRAY ? tape[at + 1]! + 1 : tape[at + 2]!;
}

export function following(at: number): number {
  return at + ENTRY_SIZE;
}

export function preceding(at: number): number {
  return at - ENTRY_SIZE;
}

/** The number of tokens before `at`. */
export function tokensBefore(at: number): number {
  return at / ENTRY_SIZE;
}

/**
 * Jumps over consecutive complete values from `at` on. Returns their count, and the position after
 * them. Stops at a key, a comment or a closing bracket, and before a value that runs past the tape
 * position `end` or the byte position `limit`.
 */
export function afterItems(
  tape: Int32Array,
  at: number,
  end: number,
  limit: number,
): { after: number; count: number } {
  // Local constants, for the reason given in `nextPossibleKey`.
  const step = ENTRY_SIZE | 0, openers = OPENERS, scalars = SCALARS, mask = KIND_MASK | 0;
  let count = 0;
  for (; at < end; count++) {
    const bit = 1 << (tape[at]! & mask);
    // The position of the value's last token, or -1 if no complete value begins at `at`.
    const last = bit & openers ? tape[at + 2]! || -1 : bit & scalars ? at : -1;
    if (last < 0 || last >= end || tape[last + 2]! > limit) break;
    at = last + step | 0;
  }
  return { after: at, count };
}

/** The position after the value that begins at `at`, or `STILL_OPEN` if it runs past `end`. */
export function afterValue(tape: Int32Array, at: number, end: number): number {
  if (tape[at]! > BEGIN_ARRAY) return at + ENTRY_SIZE;
  const closer = tape[at + 2]!;
  return closer > 0 && closer < end ? closer + ENTRY_SIZE : STILL_OPEN;
}

/**
 * The one file outside the kernels that knows how the tape is laid out. A position on the tape
 * names a token; a token's start and end are positions in the window's bytes.
 */
import {
  BEGIN_ARRAY,
  BEGIN_OBJECT,
  COMPLEX,
  END_ARRAY,
  END_OBJECT,
  ENTRY_SIZE,
  KEY,
  KIND_MASK,
} from "../../kernels/codes.ts";

/** What `afterValue` returns for a container that is still open. */
export const STILL_OPEN = 0;

/** A bit for each kind of opening and of closing bracket. */
const OPENERS = 1 << BEGIN_OBJECT | 1 << BEGIN_ARRAY;
const CLOSERS = 1 << END_OBJECT | 1 << END_ARRAY;

export function kindAt(tape: Int32Array, at: number): number {
  return tape[at]! & KIND_MASK;
}

/** Whether a string or key has an escape, or a number is more than an integer. */
export function isComplexAt(tape: Int32Array, at: number): boolean {
  return tape[at]! >= COMPLEX;
}

export function isOpenerAt(tape: Int32Array, at: number): boolean {
  return tape[at]! <= BEGIN_ARRAY;
}

// The processor can't predict a token's kind, so the next two functions have no branch.

/** 1 for an opening bracket, -1 for a closing one, and otherwise 0. */
export function depthStepAt(tape: Int32Array, at: number): number {
  return (OPENERS >> tape[at]! & 1) - (CLOSERS >> tape[at]! & 1);
}

/** Whether the token is a key with an escape, or one whose size, modulo 32, has its bit in `sizes`. */
export function mayBeKey(tape: Int32Array, at: number, sizes: number): boolean {
  const kind = tape[at]!, size = tape[at + 2]! - tape[at + 1]! - 2;
  return ((1 << KEY >> kind & sizes >> size | 1 << KEY + COMPLEX >> kind) & 1) !== 0;
}

/** The first position from `at` on that passes `mayBeKey`, or `end`. */
export function nextPossibleKey(tape: Int32Array, at: number, end: number, sizes: number): number {
  // V8 loads an imported constant at each use, which makes this loop four times as slow.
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

/** The position after the value that begins at `at`, or `STILL_OPEN` if it runs past `end`. */
export function afterValue(tape: Int32Array, at: number, end: number): number {
  if (tape[at]! > BEGIN_ARRAY) return at + ENTRY_SIZE;
  const closer = tape[at + 2]!;
  return closer > 0 && closer < end ? closer + ENTRY_SIZE : STILL_OPEN;
}

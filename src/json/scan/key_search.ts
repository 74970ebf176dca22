/** Finds keys on the tape. These are plain functions, so a bundle with no paths omits them. */
import { QUOTE } from "../../bytes/ascii.ts";
import {
  afterValue,
  depthStepAt,
  endAt,
  following,
  isComplexAt,
  isOpenerAt,
  mayBeKey,
  nextPossibleKey,
  preceding,
  startAt,
  STILL_OPEN,
} from "./tape.ts";
import { type KeySet, OTHER_KEY } from "./text/key_set.ts";
import { KEEPS_ALL, KEEPS_KEYS, KEEPS_NONE, type TokenCursor } from "./token_cursor.ts";

/** What `seekKey` returns if it finds no key. */
export const AT_CLOSER = -2;
export const OUT_OF_TOKENS = -3;

/** The index among `keys` of the cursor's next token, which is a key. */
export function findKey(cursor: TokenCursor, keys: KeySet): number {
  return indexAmong(cursor, keys, cursor.position);
}

/**
 * Moves the cursor through the container whose members are at `depth`. It stops after one of
 * `keys`, and returns that key's index, or before the closing bracket. With `isDeep`, the keys of
 * nested containers count too.
 */
export function seekKey(cursor: TokenCursor, keys: KeySet, depth: number, isDeep: boolean): number {
  const { scan: { tape }, visible } = cursor.window;
  const sizes = sizesToCompare(cursor, keys);
  let at = cursor.position;
  let level = cursor.depth;
  let found = OUT_OF_TOKENS;
  const entersAll = isDeep && (!cursor.isAtFirstToken || hasQuoteAhead(cursor));
  for (; at < visible; at = following(at)) {
    if (mayBeKey(tape, at, sizes) && (isDeep || level === depth)) {
      const index = indexAmong(cursor, keys, at);
      if (index === OTHER_KEY) continue;
      found = index;
      at = following(at);
      break;
    }
    const after = entersAll || !isOpenerAt(tape, at) ? STILL_OPEN : afterValue(tape, at, visible);
    if (after !== STILL_OPEN) at = preceding(after);
    else if ((level += depthStepAt(tape, at)) < depth) {
      level = depth;
      found = AT_CLOSER;
      break;
    }
  }
  const keepsWhileSeeking = isDeep || level === depth ? KEEPS_KEYS : KEEPS_NONE;
  cursor.moveTo(at, level, found === OUT_OF_TOKENS ? keepsWhileSeeking : KEEPS_ALL);
  return found;
}

/** The offset of the first of `keys` at any depth in the next value, given `hasValue`, or -1. */
export function offsetOfKey(cursor: TokenCursor, keys: KeySet): number {
  const { scan: { tape }, visible, base } = cursor.window;
  const end = afterValue(tape, cursor.position, visible);
  const sizes = sizesToCompare(cursor, keys);
  for (let at = cursor.position; (at = nextPossibleKey(tape, at, end, sizes)) < end;) {
    if (indexAmong(cursor, keys, at) !== OTHER_KEY) return base + startAt(tape, at);
    at = following(at);
  }
  return -1;
}

/** False if the rest of the window has no quote, and so no key, as in a table of numbers. */
function hasQuoteAhead(cursor: TokenCursor): boolean {
  const { bytes, start, end } = cursor.window;
  const from = cursor.hasToken ? cursor.tokenStart : end;
  return bytes.subarray(Math.max(from, start), end).includes(QUOTE);
}

/** A bit for each size of key to compare. If a key may be over the limit, all must be measured. */
function sizesToCompare(cursor: TokenCursor, keys: KeySet): number {
  return cursor.window.end > cursor.maxValueSize ? -1 : keys.sizes;
}

function indexAmong(cursor: TokenCursor, keys: KeySet, at: number): number {
  const { scan: { tape }, bytes, base } = cursor.window;
  const start = startAt(tape, at), end = endAt(tape, at);
  // The size limit applies, as it would if chunks had cut this key.
  if (end - start > cursor.maxValueSize) cursor.checkSize(base + start, base + end);
  return keys.indexOf(bytes, start + 1, end - 1, isComplexAt(tape, at));
}

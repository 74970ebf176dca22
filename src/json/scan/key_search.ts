/**
 * Finds keys on the tape of tokens. These functions are not methods of the cursor, so that a bundle
 * that uses no paths can leave them out.
 */
import { QUOTE } from "../../bytes/ascii.ts";
import { KEEPS_ALL, KEEPS_KEYS, KEEPS_NONE } from "./basic_cursor.ts";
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
import type { TokenCursor } from "./token_cursor.ts";

// What `seekKey` returns if it finds no key: the container has ended, or the tokens have run out.
export const AT_CLOSER = -2;
export const OUT_OF_TOKENS = -3;

/**
 * Looks up the cursor's next token, which must be a key. Returns its index in `keys`, or
 * `OTHER_KEY` if it is not there.
 */
export function findKey(cursor: TokenCursor, keys: KeySet): number {
  return indexOfKeyAt(cursor, keys, cursor.position);
}

/**
 * Searches the container whose members are at `depth` for any of `keys`. Stops just after a
 * matching key and returns its index, or else stops before the closing bracket. With `isDeep`,
 * nested containers are searched too.
 */
export function seekKey(cursor: TokenCursor, keys: KeySet, depth: number, isDeep: boolean): number {
  const { scan: { tape }, visible } = cursor.window;
  const sizes = sizesToCompare(cursor, keys);
  let at = cursor.position;
  let level = cursor.depth;
  let found = OUT_OF_TOKENS;
  // Whether to step into complete containers. Otherwise the loop jumps over each of them.
  const entersAll = isDeep && (!cursor.isAtFirstToken || hasQuoteAhead(cursor));
  for (; at < visible; at = following(at)) {
    if (mayBeKey(tape, at, sizes) && (isDeep || level === depth)) {
      const index = indexOfKeyAt(cursor, keys, at);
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

/**
 * Searches the next value, at every depth, for any of `keys`. Returns the offset of the first key
 * found, or -1. Requires `hasValue`.
 */
export function offsetOfKey(cursor: TokenCursor, keys: KeySet): number {
  const { scan: { tape }, visible, base } = cursor.window;
  const end = afterValue(tape, cursor.position, visible);
  const sizes = sizesToCompare(cursor, keys);
  for (let at = cursor.position; (at = nextPossibleKey(tape, at, end, sizes)) < end;) {
    if (indexOfKeyAt(cursor, keys, at) !== OTHER_KEY) return base + startAt(tape, at);
    at = following(at);
  }
  return -1;
}

/**
 * Whether the rest of the window contains a quote. Without a quote, as in a table of numbers, there
 * can be no key to find.
 */
function hasQuoteAhead(cursor: TokenCursor): boolean {
  const { bytes, start, end } = cursor.window;
  const from = cursor.hasToken ? cursor.tokenStart : end;
  return bytes.subarray(Math.max(from, start), end).includes(QUOTE);
}

/**
 * The `sizes` argument for `mayBeKey`. If a key in the window could exceed `maxValueSize`, all bits
 * are set, so that every key reaches the size check in `indexOfKeyAt`.
 */
function sizesToCompare(cursor: TokenCursor, keys: KeySet): number {
  return cursor.window.end > cursor.maxValueSize ? -1 : keys.sizes;
}

function indexOfKeyAt(cursor: TokenCursor, keys: KeySet, at: number): number {
  const { scan: { tape }, bytes, base } = cursor.window;
  const start = startAt(tape, at), end = endAt(tape, at);
  // `cursor.advance` checks the size of a key that arrives in pieces. Check a key that arrives
  // whole too, so that the outcome does not depend on the chunking.
  if (end - start > cursor.maxValueSize) cursor.checkSize(base + start, base + end);
  return keys.indexOf(bytes, start + 1, end - 1, isComplexAt(tape, at));
}

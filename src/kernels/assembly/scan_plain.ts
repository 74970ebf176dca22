import * as ascii from "../../bytes/ascii.ts";
import * as $ from "../codes.ts";
import { FALSE_WORD, NULL_WORD, TRUE_WORD } from "./literals.ts";
import {
  ENTRY_BYTES,
  innermost,
  positionOf,
  pushContainer,
  putEntry,
  state,
} from "./scan_state.ts";
import { byteAt, countBlanks, digitsEnd, escapedTextEnd, plainTextEnd } from "./spans.ts";

/** What the helpers below return where the careful steps have to judge. */
const UNSURE = -1;

/**
 * The fast path: members and items in strict JSON, inside a container. It finds no faults and knows
 * no options. It stops before any token that is cut off, wrong or unusual, and leaves that to the
 * steps of ./scan.ts.
 *
 * It is one function so that its state stays in registers: the steps alone are a third as fast.
 */
export function scanPlain(): void {
  const origin = state.origin;
  let at = state.stop, expect = state.expect, tape = state.tape, depth = state.depth;
  let open = innermost(depth);
  while (true) {
    let byte = byteAt(at), end = 0;
    if (byte <= ascii.SPACE) byte = byteAt(at = spaceEnd(at, byte, depth));

    // A key and its colon.
    if (expect >= $.EXPECT_FIRST_KEY) {
      if (byte != ascii.QUOTE) break;
      let kind = $.KEY, colon = (end = plainTextEnd(at + 1)) + 1;
      if (load<u16>(end, $.INPUT) != (ascii.QUOTE | ascii.COLON << 8)) {
        if (byteAt(end) == ascii.BACKSLASH) kind |= $.COMPLEX;
        end = escapedTextEnd(end);
        colon = end + 1 + i32(byteAt(end + 1) == ascii.SPACE);
        if (byteAt(end) != ascii.QUOTE || byteAt(colon) != ascii.COLON) break;
      }
      tape = putEntry(tape, kind, origin + at, origin + end + 1);
      expect = $.EXPECT_MEMBER;
      byte = byteAt(at = colon + 1);
      if (byte <= ascii.SPACE) {
        if (byte != ascii.SPACE || (byte = byteAt(++at)) <= ascii.SPACE) continue;
      }
    }

    // A value, or the start of one.
    let kind = $.STRING;
    if (byte == ascii.QUOTE) {
      end = plainTextEnd(at + 1);
      if (byteAt(end) != ascii.QUOTE) {
        kind |= $.COMPLEX;
        end = escapedTextEnd(end);
        if (byteAt(end) != ascii.QUOTE) break;
      }
      end++;
    } else if (byte <= ascii.NINE) {
      kind = $.NUMBER;
      if ((end = integerEnd(at, byte)) == UNSURE) break;
      if (!endsNumber(byte = byteAt(end))) {
        kind |= $.COMPLEX;
        if ((end = fractionEnd(end, byte)) == UNSURE) break;
      }
      if (end - at > state.maxNumberLength) break;
    } else if ((byte | ascii.CASE_BIT) == ascii.OPEN_BRACE) {
      if (depth >= state.maxDepth) break;
      kind = i32(byte == ascii.OPEN_BRACKET);
      if (byteAt(at + 1) != closerOf(kind)) {
        open = pushContainer(++depth, tape, kind);
        tape = putEntry(tape, kind, origin + at++, 0);
        expect = select<i32>($.EXPECT_FIRST_ITEM, $.EXPECT_FIRST_KEY, kind);
        continue;
      }
      tape = putEntry(tape, kind, origin + at++, positionOf(tape + ENTRY_BYTES));
      kind += $.END_OBJECT;
      end = at + 1;
    } else {
      const word = load<u64>(at, $.INPUT);
      end = at + 4;
      if (u32(word) == NULL_WORD) kind = $.NULL;
      else if (u32(word) == TRUE_WORD) kind = $.TRUE;
      else if (word << 24 == FALSE_WORD << 24) {
        kind = $.FALSE;
        end++;
      } else break;
    }
    tape = putEntry(tape, kind, origin + at, origin + end);

    // The brackets that close after it, and the comma.
    while ((byte = byteAt(at = end)) != ascii.COMMA) {
      if (byte <= ascii.SPACE) byte = byteAt(at = spaceEnd(at, byte, depth - 1));
      if (byte != closerOf(open & 1)) return leave(at, $.EXPECT_COMMA, tape, depth);
      store<i32>(open & ~1, positionOf(tape));
      end = at + 1;
      tape = putEntry(tape, $.END_OBJECT + (open & 1), origin + at, origin + end);
      if (--depth == 0) return leave(end, state.afterRoot, tape, depth);
      open = innermost(depth);
    }
    at++;
    expect = select<i32>($.EXPECT_ITEM, $.EXPECT_KEY, open & 1);
  }
  leave(at, expect, tape, depth);
}

/** @inline */
function leave(at: i32, expect: i32, tape: i32, depth: i32): void {
  state.stop = at;
  state.expect = expect;
  state.tape = tape;
  state.depth = depth;
}

/** Passes white space, of which `byte` may be the first, before a token at `depth`. @inline */
function spaceEnd(at: i32, byte: i32, depth: i32): i32 {
  do {
    if (byte == ascii.LINE_FEED) {
      if (state.separator == ascii.LINE_FEED) break;
      state.lines++;
      at = indentEnd(at + 1, depth);
    } else if (byte == ascii.SPACE || byte == ascii.CARRIAGE_RETURN || byte == ascii.TAB) at++;
    else break;
  } while ((byte = byteAt(at)) <= ascii.SPACE);
  return at;
}

/**
 * Moves on by the last indent at this depth, once that has proved right. So the processor can run
 * ahead and need not wait for the count, which gains a fifth on indented text. @inline
 */
function indentEnd(at: i32, depth: i32): i32 {
  let indent = i32(load<u8>(u8(depth), $.INDENTS));
  const count = countBlanks(at);
  if (indent != count) store<u8>(u8(depth), indent = count, $.INDENTS);
  return at + indent;
}

/** `byte` is the one at `at`. @inline */
function integerEnd(at: i32, byte: i32): i32 {
  if (byte == ascii.MINUS) byte = byteAt(++at);
  const end = digitsEnd(at);
  if (end == at) return UNSURE;
  return byte == ascii.ZERO && end > at + 1 ? UNSURE : end;
}

/** Passes a fraction, an exponent or both. `byte` is the one at `at`. @inline */
function fractionEnd(at: i32, byte: i32): i32 {
  if (byte == ascii.DOT) {
    const first = at + 1;
    if ((at = digitsEnd(first)) == first) return UNSURE;
    if (endsNumber(byte = byteAt(at))) return at;
  }
  if ((byte | ascii.CASE_BIT) != ascii.LOWER_E) return UNSURE;
  byte = byteAt(++at);
  if (byte == ascii.PLUS || byte == ascii.MINUS) at++;
  const end = digitsEnd(at);
  return end > at && endsNumber(byteAt(end)) ? end : UNSURE;
}

/** The bytes below the space that may follow a number in any case, as bits. */
const AFTER_NUMBER: u64 = u64(1) << ascii.COMMA | u64(1) << ascii.SPACE | u64(1) << ascii.TAB |
  u64(1) << ascii.LINE_FEED | u64(1) << ascii.CARRIAGE_RETURN;

/** @inline */
function endsNumber(byte: i32): bool {
  return (i32(AFTER_NUMBER >> u64(byte)) & i32(byte < 64) |
    i32((byte | ascii.CASE_BIT) == ascii.CLOSE_BRACE)) != 0;
}

/** @inline */
function closerOf(kind: i32): i32 {
  return ascii.CLOSE_BRACE - kind * ascii.CASE_BIT;
}

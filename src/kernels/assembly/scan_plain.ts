import * as ascii from "../../bytes/ascii.ts";
import * as $ from "../codes.ts";
import { lanes } from "./lanes.ts";
import { FALSE_WORD, NULL_WORD, TRUE_WORD } from "./literals.ts";
import {
  ENTRY_BYTES,
  markRecord,
  positionOf,
  pushContainer,
  putEntry,
  stackEntry,
  state,
} from "./scan_state.ts";
import {
  byteAt,
  countBlanks,
  DIGIT_SHIFT,
  digitsEnd,
  escapedTextEnd,
  isSign,
  plainTextEnd,
  SHIFTED_NINE,
} from "./spans.ts";

/**
 * The fast path, for strict JSON with ordinary whitespace. It never reports a fault. Instead it
 * stops before any token that is cut off, invalid or unusual, and the step functions in ./scan.ts
 * take over.
 *
 * This is one long function so that its state stays in the processor's registers. Without this fast
 * path, the scan is a third as fast.
 */
export function scanPlain(): void {
  const shift = lanes(DIGIT_SHIFT), nine = lanes(SHIFTED_NINE);
  let at = state.stop, expect = state.expect, tape = state.tape, depth = state.depth;
  let open = stackEntry(depth);
  while (true) {
    let byte = byteAt(at), end = 0;
    if (byte <= ascii.SPACE) byte = byteAt(at = spaceEnd(at, byte, depth));

    // Scan a key and its colon.
    if (expect >= $.EXPECT_FIRST_KEY) {
      if (byte != ascii.QUOTE) break;
      let kind = $.KEY, colon = (end = plainTextEnd(at, 1)) + 1;
      if (load<u16>(end, $.INPUT) != (ascii.QUOTE | ascii.COLON << 8)) {
        if (byteAt(end) == ascii.BACKSLASH) kind |= $.COMPLEX;
        end = escapedTextEnd(end);
        colon = end + 1 + i32(byteAt(end + 1) == ascii.SPACE);
        if (byteAt(end) != ascii.QUOTE || byteAt(colon) != ascii.COLON) break;
      }
      tape = putEntry(tape, kind, state.origin + at, state.origin + end + 1);
      expect = $.EXPECT_MEMBER;
      byte = byteAt(at = colon + 1);
      if (byte == ascii.SPACE) byte = byteAt(++at);
    }

    // Scan a scalar or an opening bracket.
    let kind = $.STRING;
    if (byte == ascii.QUOTE) {
      end = plainTextEnd(at, 1);
      if (byteAt(end) != ascii.QUOTE) {
        kind |= $.COMPLEX;
        end = escapedTextEnd(end);
        if (byteAt(end) != ascii.QUOTE) break;
      }
      end++;
    } else if (byte <= ascii.NINE) {
      kind = $.NUMBER;
      const sign = i32(byte == ascii.MINUS);
      end = digitsEnd(at, sign, shift, nine);
      if (!isInteger(at + sign, end)) break;
      if ((byte = byteAt(end)) != ascii.COMMA) {
        if (byte == ascii.DOT) {
          const dot = end;
          if ((end = digitsEnd(dot, 1, shift, nine)) == dot + 1) break;
          kind |= $.COMPLEX;
          byte = byteAt(end);
        }
        if (!endsNumber(byte)) {
          if ((byte | ascii.CASE_BIT) != ascii.LOWER_E) break;
          const mark = end + i32(isSign(byteAt(end + 1)));
          if ((end = digitsEnd(mark, 1, shift, nine)) == mark + 1) break;
          if (!endsNumber(byteAt(end))) break;
          kind |= $.COMPLEX;
        }
      }
      if (end - at > state.maxNumberLength) break;
    } else if ((byte | ascii.CASE_BIT) == ascii.OPEN_BRACE) {
      if (depth >= state.maxDepth) break;
      kind = i32(byte == ascii.OPEN_BRACKET);
      if (byteAt(at + 1) != closerOf(kind)) {
        open = pushContainer(++depth, tape, kind);
        tape = putEntry(tape, kind, state.origin + at++, 0);
        expect = select<i32>($.EXPECT_FIRST_ITEM, $.EXPECT_FIRST_KEY, kind);
        continue;
      }
      tape = putEntry(tape, kind, state.origin + at++, positionOf(tape + ENTRY_BYTES));
      kind += $.END_OBJECT;
      end = at + 1;
    } else {
      kind = literalKind(byte);
      if (!matchesLiteral(at, kind)) break;
      end = at + 4 + i32(kind == $.FALSE);
    }
    tape = putEntry(tape, kind, state.origin + at, state.origin + end);

    // Scan any closing brackets after the value, and then a comma or the line feed after a record.
    while (depth > 0) {
      if ((byte = byteAt(at = end)) == ascii.COMMA) break;
      if (byte <= ascii.SPACE) byte = byteAt(at = spaceEnd(at, byte, depth - 1));
      if (byte != closerOf(open & 1)) return saveState(at, $.EXPECT_COMMA, tape, depth);
      store<i32>(open & ~1, positionOf(tape));
      end = at + 1;
      tape = putEntry(tape, $.END_OBJECT + (open & 1), state.origin + at, state.origin + end);
      open = stackEntry(--depth);
    }
    at = end + 1;
    if (depth > 0) expect = select<i32>($.EXPECT_ITEM, $.EXPECT_KEY, open & 1);
    else if (byteAt(end) == ascii.LINE_FEED && state.separator == ascii.LINE_FEED) {
      state.lines++;
      markRecord(at, tape);
      expect = $.EXPECT_ROOT;
    } else {
      if (isLiteral(load<i32>(tape - ENTRY_BYTES))) state.literalEnd = state.origin + end;
      return saveState(end, state.afterRoot, tape, 0);
    }
  }
  saveState(at, expect, tape, depth);
}

/** @inline */
function saveState(at: i32, expect: i32, tape: i32, depth: i32): void {
  state.stop = at;
  state.expect = expect;
  state.tape = tape;
  state.depth = depth;
}

/**
 * Skips the usual white space before a token at `depth`: a space, a new line with its indent, or
 * both. `byte` is the byte at `at`. @inline
 */
function spaceEnd(at: i32, byte: i32, depth: i32): i32 {
  if (byte != ascii.LINE_FEED) {
    if (byte != ascii.SPACE && byte != ascii.CARRIAGE_RETURN) return at;
    if (byteAt(++at) != ascii.LINE_FEED) return at;
  }
  if (state.separator == ascii.LINE_FEED) return at;
  state.lines++;
  return indentEnd(at + 1, depth);
}

/**
 * Returns the position after an indent. It starts from the previous indent at this depth, and
 * replaces that value only if `countBlanks` disagrees. The processor predicts that branch, and runs
 * ahead without waiting for the count. This makes indented text scan a fifth faster. @inline
 */
function indentEnd(at: i32, depth: i32): i32 {
  let indent = i32(load<u8>(u8(depth), $.INDENTS));
  const count = countBlanks(at);
  if (indent != count) store<u8>(u8(depth), indent = count, $.INDENTS);
  return at + indent;
}

/** Whether there is at least one digit, and no leading zero. @inline */
function isInteger(start: i32, end: i32): bool {
  return u32(end - start - 1) <= select<u32>(0, 1 << 30, byteAt(start) == ascii.ZERO);
}

/**
 * A bit set of the bytes that may follow a number, whatever the options. `]` and `}` don't fit in
 * 64 bits, so `endsNumber` tests for them separately.
 */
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

// The next two functions avoid branches, because the processor can't predict which literal comes.

/** @inline */
function literalKind(first: i32): i32 {
  return $.TRUE + i32(first == ascii.LOWER_F) + i32(first == ascii.LOWER_N) * ($.NULL - $.TRUE);
}

/** Compares the last four letters. The "f" of "false" was checked by `literalKind`. @inline */
function matchesLiteral(at: i32, kind: i32): bool {
  const isFalse = kind == $.FALSE;
  const word = select<i32>(i32(NULL_WORD), i32(TRUE_WORD), kind == $.NULL);
  return load<i32>(at + i32(isFalse), $.INPUT) == select<i32>(i32(FALSE_WORD >> 8), word, isFalse);
}

/** @inline */
function isLiteral(kind: i32): bool {
  return kind >= $.TRUE && kind <= $.NULL;
}

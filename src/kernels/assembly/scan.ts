// The SIMD version of ../portable/scan.ts, which explains the steps.
import * as ascii from "../../bytes/ascii.ts";
import * as $ from "../codes.ts";
import { hexValue } from "./hex.ts";
import { FALSE_WORD, INFINITY_WORD, NAN_WORD, NULL_WORD, TRUE_WORD } from "./literals.ts";
import { scanPlain } from "./scan_plain.ts";
import {
  beginCall,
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
  escapedTextEnd,
  isSign,
  lineStart,
  markSpans,
  plainTextEnd,
} from "./spans.ts";
import { checkUtf8, countContinuations, endInput } from "./utf8.ts";

/**
 * Scans the first `end` bytes at `$.INPUT` in WebAssembly memory. `origin` is their position in the
 * caller's buffer. Returns the offset from `$.INPUT` at which the scan stopped, or `BROKEN_UTF8`.
 */
export function scan(end: i32, origin: i32): i32 {
  endInput(end);
  const continuations = markSpans(end) ? 0 : checkUtf8(end);
  if (continuations == $.BROKEN_UTF8) return $.BROKEN_UTF8;
  beginCall(end, origin);
  do {
    if (state.mode == $.BETWEEN && state.expect <= $.EXPECT_KEY) scanPlain();
  } while (state.stop < end && step());
  state.tapeLength = positionOf(state.tape);
  state.column = countLastLine(continuations);
  return state.stop;
}

/**
 * Counts the characters from the last line feed, or else the start of the input, to `state.stop`.
 * `continuations` is the number of UTF-8 continuation bytes in the whole input.
 */
function countLastLine(continuations: i32): i32 {
  const stop = state.stop, start = state.lines > 0 ? lineStart(stop) : 0;
  if (continuations == 0) return stop - start;
  if (start > 0) return stop - start - countContinuations(start, stop);
  return stop - continuations + countContinuations(stop, state.end);
}

function step(): bool {
  const mode = state.mode;
  if (mode == $.BETWEEN) return beginToken();
  if (mode == $.IN_STRING) return scanString();
  if (mode == $.IN_LINE_COMMENT) return scanLineComment();
  if (mode == $.IN_BLOCK_COMMENT) return scanBlockComment();
  return scanNumber();
}

function beginToken(): bool {
  const expect = state.expect, at = state.stop;
  const byte = byteAt(at);
  if (byte == state.separator) return beginRecord();
  if (byte == ascii.LINE_FEED) return skipLineFeed();
  if (isBlank(byte)) return skipBlanks();
  state.tokenStart = state.origin + at;
  if (byte == ascii.QUOTE && expect <= $.EXPECT_KEY) return enterMode($.IN_STRING, at + 1);
  if (byte == ascii.COLON && expect == $.EXPECT_COLON) return skipByte($.EXPECT_MEMBER);
  if (byte == ascii.COMMA && expect == $.EXPECT_COMMA) {
    return skipByte(stackEntry(state.depth) & 1 ? $.EXPECT_ITEM : $.EXPECT_KEY);
  }
  if (byte == ascii.CLOSE_BRACE) return closeContainer($.BEGIN_OBJECT);
  if (byte == ascii.CLOSE_BRACKET) return closeContainer($.BEGIN_ARRAY);
  if (byte == ascii.SLASH && state.options & $.ALLOW_COMMENTS && expect != $.EXPECT_SEPARATOR) {
    return beginComment();
  }
  return expect <= $.EXPECT_ITEM ? beginValue() : fail($.BAD_TOKEN, at);
}

function beginValue(): bool {
  const at = state.stop;
  const byte = byteAt(at);
  if (isDigit(byte)) return enterMode($.AT_FIRST_DIGIT, at);
  if (byte == ascii.MINUS) return enterMode($.AT_FIRST_DIGIT, at + 1);
  if (byte == ascii.OPEN_BRACE) return openContainer($.BEGIN_OBJECT);
  if (byte == ascii.OPEN_BRACKET) return openContainer($.BEGIN_ARRAY);
  return beginsLiteral(byte) ? scanLiteral() : fail($.BAD_TOKEN, at);
}

function skipBlanks(): bool {
  state.stop += 1 + countBlanks(state.stop + 1);
  return true;
}

function skipLineFeed(): bool {
  state.lines++;
  const endsRecord = state.expect == $.EXPECT_END && (state.options & $.RECORD_SEQUENCE) != 0;
  return skipByte(endsRecord ? $.EXPECT_SEPARATOR : state.expect);
}

function skipByte(expect: i32): bool {
  state.expect = expect;
  state.stop++;
  return true;
}

function beginRecord(): bool {
  const at = state.stop;
  const isLine = state.separator == ascii.LINE_FEED;
  if (state.depth > 0 || (!isLine && state.origin + at == state.literalEnd)) {
    return fail($.RECORD_CUT, at);
  }
  if (isLine) state.lines++;
  markRecord(at + 1, state.tape);
  return skipByte($.EXPECT_ROOT);
}

function openContainer(kind: i32): bool {
  if (state.depth >= state.maxDepth) return fail($.TOO_DEEP, state.stop);
  pushContainer(++state.depth, state.tape, kind);
  emit(kind, 0);
  return skipByte(kind == $.BEGIN_ARRAY ? $.EXPECT_FIRST_ITEM : $.EXPECT_FIRST_KEY);
}

function closeContainer(kind: i32): bool {
  const expect = state.expect, at = state.stop, open = stackEntry(state.depth);
  const followsComma = expect == $.EXPECT_ITEM || expect == $.EXPECT_KEY;
  const mayClose = followsComma
    ? (state.options & $.ALLOW_TRAILING_COMMAS) != 0
    : expect != $.EXPECT_MEMBER && expect != $.EXPECT_COLON;
  if (!mayClose || state.depth == 0 || (open & 1) != kind) return fail($.BAD_TOKEN, at);
  if (followsComma) state.nonStrictAt = state.origin + at;
  store<i32>(open & ~1, positionOf(state.tape));
  state.depth--;
  return endValue(kind + $.END_OBJECT, at + 1);
}

function scanString(): bool {
  const plainEnd = plainTextEnd(state.stop, 0);
  const at = state.stop = escapedTextEnd(plainEnd);
  if (at > plainEnd) state.complex = $.COMPLEX;
  if (at == state.end) return false;
  if (byteAt(at) == ascii.BACKSLASH) return stopAtEscape();
  if (byteAt(at) != ascii.QUOTE) return scanControl();
  if (state.expect <= $.EXPECT_ITEM) return endValue($.STRING | state.complex, at + 1);
  emit($.KEY | state.complex, state.origin + at + 1);
  state.mode = $.BETWEEN;
  return skipByte($.EXPECT_COLON);
}

/** Stops the scan at an escape that is invalid or cut off. */
function stopAtEscape(): bool {
  let at = state.stop + 1;
  if (byteAt(at) == ascii.LOWER_U) {
    do at++; while (hexValue(byteAt(at)) >= 0);
  }
  return at < state.end && fail($.BAD_ESCAPE, at);
}

function scanControl(): bool {
  const at = state.stop;
  if (!(state.options & $.ALLOW_CONTROL_CHARACTERS) || byteAt(at) == state.separator) {
    return fail($.BAD_CONTROL, at);
  }
  if (byteAt(at) == ascii.LINE_FEED) state.lines++;
  state.complex = $.COMPLEX;
  state.nonStrictAt = state.origin + state.stop++;
  return true;
}

function scanNumber(): bool {
  let mode = state.mode, at = state.stop;
  for (;; at++) {
    const next = nextNumberMode(mode, byteAt(at));
    if (next == $.BETWEEN) break;
    mode = next;
  }
  const limit = state.tokenStart - state.origin + state.maxNumberLength;
  if (at > limit) return fail($.NUMBER_TOO_LONG, state.stop = max(limit, state.stop));
  state.mode = mode;
  state.stop = at;
  state.complex = mode >= $.AT_FRACTION ? $.COMPLEX : 0;
  return at < state.end && endNumber();
}

function nextNumberMode(mode: i32, byte: i32): i32 {
  if (isDigit(byte)) {
    if (mode == $.AT_FIRST_DIGIT) return byte == ascii.ZERO ? $.AFTER_INTEGER : $.IN_INTEGER;
    if (mode == $.AFTER_INTEGER) return $.BETWEEN;
    if (mode == $.AT_FRACTION) return $.IN_FRACTION;
    return mode >= $.AT_EXPONENT_SIGN ? $.IN_EXPONENT : mode;
  }
  const isInteger = mode == $.IN_INTEGER || mode == $.AFTER_INTEGER;
  if (byte == ascii.DOT && isInteger) return $.AT_FRACTION;
  if ((byte | ascii.CASE_BIT) == ascii.LOWER_E && (isInteger || mode == $.IN_FRACTION)) {
    return $.AT_EXPONENT_SIGN;
  }
  return isSign(byte) && mode == $.AT_EXPONENT_SIGN ? $.AT_EXPONENT : $.BETWEEN;
}

function endNumber(): bool {
  const mode = state.mode, at = state.stop;
  const next = byteAt(at);
  if (mode == $.AT_FIRST_DIGIT && next == ascii.UPPER_I && beginsLiteral(next)) {
    return scanLiteral();
  }
  return isCompleteNumber(mode) && mayFollowNumber(next)
    ? endValue($.NUMBER | state.complex, at)
    : fail($.BAD_NUMBER, at);
}

function mayFollowNumber(byte: i32): bool {
  const letter = byte | ascii.CASE_BIT;
  if (letter >= ascii.LOWER_A && letter <= ascii.LOWER_Z) {
    return state.depth == 0 && state.afterRoot == $.EXPECT_ROOT && beginsLiteral(byte);
  }
  if (byte == ascii.RECORD_SEPARATOR) return byte != state.separator;
  return !isDigit(byte) && !isSign(byte) && byte != ascii.DOT;
}

function beginsLiteral(byte: i32): bool {
  return byte == ascii.LOWER_T || byte == ascii.LOWER_F || byte == ascii.LOWER_N ||
    ((byte == ascii.UPPER_N || byte == ascii.UPPER_I) && (state.options & $.ALLOW_NON_FINITE) != 0);
}

function scanLiteral(): bool {
  const first = byteAt(state.stop);
  if (first == ascii.LOWER_T) return scanWord(TRUE_WORD, $.TRUE);
  if (first == ascii.LOWER_F) return scanWord(FALSE_WORD, $.FALSE);
  if (first == ascii.LOWER_N) return scanWord(NULL_WORD, $.NULL);
  state.nonStrictAt = state.tokenStart;
  return scanWord(first == ascii.UPPER_N ? NAN_WORD : INFINITY_WORD, $.NUMBER | $.COMPLEX);
}

function scanWord(word: u64, kind: i32): bool {
  let at = state.stop;
  for (; word != 0; word >>= 8, at++) {
    if (at == state.end) return false;
    if (byteAt(at) != i32(word & 0xff)) return fail($.BAD_LITERAL, at);
  }
  if (state.depth == 0) state.literalEnd = state.origin + at;
  return endValue(kind, at);
}

function beginComment(): bool {
  const at = state.stop;
  state.nonStrictAt = state.origin + at;
  if (at + 1 == state.end) return false;
  if (byteAt(at + 1) == ascii.SLASH) return enterMode($.IN_LINE_COMMENT, at + 2);
  if (byteAt(at + 1) == ascii.ASTERISK) return enterMode($.IN_BLOCK_COMMENT, at + 2);
  return fail($.BAD_COMMENT, at + 1);
}

function scanLineComment(): bool {
  for (; state.stop < state.end; state.stop++) {
    const byte = byteAt(state.stop);
    if (byte == ascii.LINE_FEED || byte == ascii.CARRIAGE_RETURN || byte == state.separator) {
      return endComment(state.stop);
    }
  }
  return false;
}

function scanBlockComment(): bool {
  for (; state.stop < state.end; state.stop++) {
    const at = state.stop;
    if (byteAt(at) == state.separator) return fail($.RECORD_CUT, at);
    if (byteAt(at) == ascii.LINE_FEED) state.lines++;
    if (byteAt(at) != ascii.ASTERISK) continue;
    if (at + 1 == state.end) break;
    if (byteAt(at + 1) == ascii.SLASH) return endComment(at + 2);
  }
  return false;
}

function enterMode(mode: i32, at: i32): bool {
  state.mode = mode;
  state.complex = 0;
  state.stop = at;
  return true;
}

function endComment(end: i32): bool {
  if (state.options & $.EMIT_COMMENTS) emit($.COMMENT, state.origin + end);
  return enterMode($.BETWEEN, end);
}

function endValue(kind: i32, end: i32): bool {
  emit(kind, state.origin + end);
  state.expect = state.depth > 0 ? $.EXPECT_COMMA : state.afterRoot;
  return enterMode($.BETWEEN, end);
}

function emit(kind: i32, end: i32): void {
  state.tape = putEntry(state.tape, kind, state.tokenStart, end);
}

function fail(fault: i32, at: i32): bool {
  const isCut = byteAt(at) == state.separator && fault != $.NUMBER_TOO_LONG;
  state.fault = isCut ? $.RECORD_CUT : fault;
  state.faultAt = state.origin + at;
  return false;
}

function isBlank(byte: i32): bool {
  return byte == ascii.SPACE || byte == ascii.TAB || byte == ascii.CARRIAGE_RETURN;
}

function isDigit(byte: i32): bool {
  return u32(byte - ascii.ZERO) < 10;
}

function isCompleteNumber(mode: i32): bool {
  return mode == $.IN_INTEGER || mode == $.AFTER_INTEGER || mode == $.IN_FRACTION ||
    mode == $.IN_EXPONENT;
}

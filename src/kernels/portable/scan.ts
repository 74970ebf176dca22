import * as ascii from "../../bytes/ascii.ts";
import * as $ from "../codes.ts";
import type { ScanState } from "../scan_state.ts";
import { hexValue } from "./hex.ts";
import { wellFormedLength } from "./utf8.ts";

// Local copies, because Bun 1.5 would look up `ascii.SPACE` again for each byte.
const SPACE = ascii.SPACE;
const QUOTE = ascii.QUOTE;
const BACKSLASH = ascii.BACKSLASH;

/**
 * Validates `bytes` from `state.stop` to `end` against JSON's grammar, and appends each complete
 * token to the tape. If `end` cuts a string, number or comment, `state.mode` lets the next scan
 * resume inside it. If `end` cuts an escape, a literal or a comment's delimiter, the scan stops
 * before it, and the next scan reads it from its start.
 *
 * `fastPath` is called before each step, and may scan any number of bytes.
 */
export function scan(
  state: ScanState,
  bytes: Uint8Array,
  end: number,
  fastPath?: () => void,
): void {
  if (state.fault !== $.NO_FAULT) return;
  state.reserveTape((end - state.stop + 1) * $.ENTRY_SIZE);
  // During a scan, `column` holds the real column minus `stop`. That difference changes only at a
  // line feed or a multi-byte character, so most bytes need no update.
  state.column -= state.stop;
  do fastPath?.(); while (state.stop < end && step(state, bytes, end));
  state.column += state.stop;
  if (state.fault !== $.NO_FAULT) refineFault(state, bytes, end);
}

/** Reports a more exact fault if the unexpected byte is a record separator or invalid UTF-8. */
function refineFault(state: ScanState, bytes: Uint8Array, end: number): void {
  if (state.fault === $.NUMBER_TOO_LONG) return;
  if (bytes[state.faultAt] === state.separator) state.fault = $.RECORD_CUT;
  else if (wellFormedLength(bytes, state.faultAt, end) === 0) state.fault = $.BAD_UTF8;
}

/** Handles the end of the input, which completes a root number or a line comment. */
export function scanEnd(state: ScanState): void {
  if (state.fault !== $.NO_FAULT) return;
  state.reserveTape($.ENTRY_SIZE);
  if (state.mode === $.IN_LINE_COMMENT) endComment(state, state.stop);
  else if (state.depth === 0 && isCompleteNumber(state.mode)) {
    endValue(state, $.NUMBER | state.complex, state.stop);
  }
}

// A function that moves `state.stop` is a *step*. It returns whether the scan can go on: false
// after a fault, or if it needs more bytes.

function step(state: ScanState, bytes: Uint8Array, end: number): boolean {
  const { mode } = state;
  if (mode === $.BETWEEN) return beginToken(state, bytes, end);
  if (mode === $.IN_STRING) return scanString(state, bytes, end);
  if (mode === $.IN_LINE_COMMENT) return scanLineComment(state, bytes, end);
  if (mode === $.IN_BLOCK_COMMENT) return scanBlockComment(state, bytes, end);
  return scanNumber(state, bytes, end);
}

function beginToken(state: ScanState, bytes: Uint8Array, end: number): boolean {
  const { expect, options, stop: at } = state;
  const byte = bytes[at]!;
  if (byte === state.separator) return beginRecord(state);
  if (byte === ascii.LINE_FEED) return skipLineFeed(state);
  if (isBlank(byte)) return skipBlanks(state, bytes, end);
  state.tokenStart = at;
  if (byte === ascii.QUOTE && expect <= $.EXPECT_KEY) return enterMode(state, $.IN_STRING, at + 1);
  if (byte === ascii.COLON && expect === $.EXPECT_COLON) return skipByte(state, $.EXPECT_MEMBER);
  if (byte === ascii.COMMA && expect === $.EXPECT_COMMA) {
    return skipByte(state, state.stack[state.depth]! & 1 ? $.EXPECT_ITEM : $.EXPECT_KEY);
  }
  if (byte === ascii.CLOSE_BRACE) return closeContainer(state, $.BEGIN_OBJECT);
  if (byte === ascii.CLOSE_BRACKET) return closeContainer(state, $.BEGIN_ARRAY);
  if (byte === ascii.SLASH && options & $.ALLOW_COMMENTS && expect !== $.EXPECT_SEPARATOR) {
    return beginComment(state, bytes, end);
  }
  return expect <= $.EXPECT_ITEM ? beginValue(state, bytes, end) : fail(state, $.BAD_TOKEN, at);
}

function beginValue(state: ScanState, bytes: Uint8Array, end: number): boolean {
  const at = state.stop;
  const byte = bytes[at]!;
  if (isDigit(byte)) return enterMode(state, $.AT_FIRST_DIGIT, at);
  if (byte === ascii.MINUS) return enterMode(state, $.AT_FIRST_DIGIT, at + 1);
  if (byte === ascii.OPEN_BRACE) return openContainer(state, $.BEGIN_OBJECT);
  if (byte === ascii.OPEN_BRACKET) return openContainer(state, $.BEGIN_ARRAY);
  return beginsLiteral(state, byte) ? scanLiteral(state, bytes, end) : fail(state, $.BAD_TOKEN, at);
}

function skipBlanks(state: ScanState, bytes: Uint8Array, end: number): boolean {
  let at = state.stop + 1;
  while (at < end && isBlank(bytes[at]!)) at++;
  state.stop = at;
  return true;
}

function skipLineFeed(state: ScanState): boolean {
  countLine(state);
  const endsRecord = state.expect === $.EXPECT_END && state.options & $.RECORD_SEQUENCE;
  return skipByte(state, endsRecord ? $.EXPECT_SEPARATOR : state.expect);
}

function skipByte(state: ScanState, expect: number): boolean {
  state.expect = expect;
  state.stop++;
  return true;
}

function beginRecord(state: ScanState): boolean {
  const isLine = state.separator === ascii.LINE_FEED;
  if (state.depth > 0 || (!isLine && state.stop === state.literalEnd)) {
    return fail(state, $.RECORD_CUT, state.stop);
  }
  if (isLine) countLine(state);
  state.recordTape = state.tapeLength;
  state.recordStart = state.stop + 1;
  state.recordLine = state.line;
  return skipByte(state, $.EXPECT_ROOT);
}

function openContainer(state: ScanState, kind: number): boolean {
  if (state.depth >= state.maxDepth) return fail(state, $.TOO_DEEP, state.stop);
  state.stack[++state.depth] = state.tapeLength * 2 + kind;
  emit(state, kind, 0);
  return skipByte(state, kind === $.BEGIN_ARRAY ? $.EXPECT_FIRST_ITEM : $.EXPECT_FIRST_KEY);
}

/** `kind` is the kind of opening bracket that the current byte closes. */
function closeContainer(state: ScanState, kind: number): boolean {
  const { expect, depth, stop: at } = state;
  const open = state.stack[depth]!;
  const followsComma = expect === $.EXPECT_ITEM || expect === $.EXPECT_KEY;
  const mayClose = followsComma
    ? state.options & $.ALLOW_TRAILING_COMMAS
    : expect !== $.EXPECT_MEMBER && expect !== $.EXPECT_COLON;
  if (!mayClose || depth === 0 || (open & 1) !== kind) return fail(state, $.BAD_TOKEN, at);
  if (followsComma) state.nonStrictAt = at;
  if (open >= 0) state.tape[(open >> 1) + 2] = state.tapeLength;
  state.depth--;
  return endValue(state, kind + $.END_OBJECT, at + 1);
}

function scanString(state: ScanState, bytes: Uint8Array, end: number): boolean {
  let at = state.stop;
  while (at < end) {
    const byte = bytes[at]!;
    if (byte < 0x80) {
      if (byte < SPACE || byte === QUOTE || byte === BACKSLASH) break;
      at++;
    } else {
      const length = wellFormedLength(bytes, at, end);
      if (length === 0) return fail(state, $.BAD_UTF8, state.stop = at);
      state.column -= length - 1;
      at += length;
    }
  }
  state.stop = at;
  if (at === end) return false;
  const byte = bytes[at]!;
  if (byte === ascii.BACKSLASH) return scanEscape(state, bytes, end);
  if (byte < ascii.SPACE) return scanControl(state, bytes, end);
  if (state.expect <= $.EXPECT_ITEM) return endValue(state, $.STRING | state.complex, at + 1);
  emit(state, $.KEY | state.complex, at + 1);
  state.mode = $.BETWEEN;
  return skipByte(state, $.EXPECT_COLON);
}

function scanEscape(state: ScanState, bytes: Uint8Array, end: number): boolean {
  const start = state.stop;
  if (start + 1 === end) return false;
  const isUnicodeEscape = bytes[start + 1] === ascii.LOWER_U;
  if (!isUnicodeEscape && !isShortEscape(bytes[start + 1]!)) {
    return fail(state, $.BAD_ESCAPE, start + 1);
  }
  let at = start + 2;
  for (; isUnicodeEscape && at < start + 6; at++) {
    if (at === end) return false;
    if (hexValue(bytes[at]!) < 0) return fail(state, $.BAD_ESCAPE, at);
  }
  state.complex = $.COMPLEX;
  state.stop = at;
  return true;
}

function scanControl(state: ScanState, bytes: Uint8Array, end: number): boolean {
  const at = state.stop;
  if (!(state.options & $.ALLOW_CONTROL_CHARACTERS) || bytes[at] === state.separator) {
    return fail(state, $.BAD_CONTROL, at);
  }
  state.complex = $.COMPLEX;
  state.nonStrictAt = at;
  return skipCharacter(state, bytes, end);
}

function scanNumber(state: ScanState, bytes: Uint8Array, end: number): boolean {
  let { mode, stop: at } = state;
  for (; at < end; at++) {
    const next = nextNumberMode(mode, bytes[at]!);
    if (next === $.BETWEEN) break;
    mode = next;
  }
  const limit = state.tokenStart + state.maxNumberLength;
  if (at > limit) return fail(state, $.NUMBER_TOO_LONG, state.stop = Math.max(limit, state.stop));
  state.mode = mode;
  state.stop = at;
  state.complex = mode >= $.AT_FRACTION ? $.COMPLEX : 0;
  return at < end && endNumber(state, bytes, end);
}

/** The mode after `byte`, or `BETWEEN` if `byte` is not part of the number. */
function nextNumberMode(mode: number, byte: number): number {
  if (isDigit(byte)) {
    if (mode === $.AT_FIRST_DIGIT) return byte === ascii.ZERO ? $.AFTER_INTEGER : $.IN_INTEGER;
    if (mode === $.AFTER_INTEGER) return $.BETWEEN;
    if (mode === $.AT_FRACTION) return $.IN_FRACTION;
    return mode >= $.AT_EXPONENT_SIGN ? $.IN_EXPONENT : mode;
  }
  const isInteger = mode === $.IN_INTEGER || mode === $.AFTER_INTEGER;
  if (byte === ascii.DOT && isInteger) return $.AT_FRACTION;
  if ((byte | ascii.CASE_BIT) === ascii.LOWER_E && (isInteger || mode === $.IN_FRACTION)) {
    return $.AT_EXPONENT_SIGN;
  }
  return isSign(byte) && mode === $.AT_EXPONENT_SIGN ? $.AT_EXPONENT : $.BETWEEN;
}

function endNumber(state: ScanState, bytes: Uint8Array, end: number): boolean {
  const { mode, stop: at } = state;
  const next = bytes[at]!;
  if (mode === $.AT_FIRST_DIGIT && next === ascii.UPPER_I && beginsLiteral(state, next)) {
    return scanLiteral(state, bytes, end);
  }
  // Invalid UTF-8 may be a damaged digit, so don't emit the number. The SIMD scan needs no such
  // check, because it hands all input with invalid UTF-8 to this scan.
  if (next >= 0x80 && wellFormedLength(bytes, at, end) === 0) return fail(state, $.BAD_UTF8, at);
  return isCompleteNumber(mode) && mayFollowNumber(state, next)
    ? endValue(state, $.NUMBER | state.complex, at)
    : fail(state, $.BAD_NUMBER, at);
}

/**
 * Whether `byte` may directly follow a number. If it may not, the whole number is rejected: `01`
 * and `1.2.3` must not emit `0` and `1.2`.
 */
function mayFollowNumber(state: ScanState, byte: number): boolean {
  const letter = byte | ascii.CASE_BIT;
  if (letter >= ascii.LOWER_A && letter <= ascii.LOWER_Z) {
    return state.depth === 0 && state.afterRoot === $.EXPECT_ROOT && beginsLiteral(state, byte);
  }
  if (byte === ascii.RECORD_SEPARATOR) return byte !== state.separator;
  return !isDigit(byte) && !isSign(byte) && byte !== ascii.DOT;
}

function beginsLiteral({ options }: ScanState, byte: number): boolean {
  return byte === ascii.LOWER_T || byte === ascii.LOWER_F || byte === ascii.LOWER_N ||
    ((byte === ascii.UPPER_N || byte === ascii.UPPER_I) && (options & $.ALLOW_NON_FINITE) !== 0);
}

function scanLiteral(state: ScanState, bytes: Uint8Array, end: number): boolean {
  const first = bytes[state.stop];
  if (first === ascii.LOWER_T) return scanWord(state, bytes, end, "true", $.TRUE);
  if (first === ascii.LOWER_F) return scanWord(state, bytes, end, "false", $.FALSE);
  if (first === ascii.LOWER_N) return scanWord(state, bytes, end, "null", $.NULL);
  const word = first === ascii.UPPER_N ? "NaN" : "Infinity";
  state.nonStrictAt = state.tokenStart;
  return scanWord(state, bytes, end, word, $.NUMBER | $.COMPLEX);
}

function scanWord(
  state: ScanState,
  bytes: Uint8Array,
  end: number,
  word: string,
  kind: number,
): boolean {
  const start = state.stop;
  for (let i = 1; i < word.length; i++) {
    const at = start + i;
    if (at === end) return false;
    if (bytes[at] !== word.charCodeAt(i)) return fail(state, $.BAD_LITERAL, at);
  }
  if (state.depth === 0) state.literalEnd = start + word.length;
  return endValue(state, kind, start + word.length);
}

function beginComment(state: ScanState, bytes: Uint8Array, end: number): boolean {
  const at = state.nonStrictAt = state.stop;
  if (at + 1 === end) return false;
  if (bytes[at + 1] === ascii.SLASH) return enterMode(state, $.IN_LINE_COMMENT, at + 2);
  if (bytes[at + 1] === ascii.ASTERISK) return enterMode(state, $.IN_BLOCK_COMMENT, at + 2);
  return fail(state, $.BAD_COMMENT, at + 1);
}

function scanLineComment(state: ScanState, bytes: Uint8Array, end: number): boolean {
  const byte = bytes[state.stop];
  return byte === ascii.LINE_FEED || byte === ascii.CARRIAGE_RETURN || byte === state.separator
    ? endComment(state, state.stop)
    : skipCharacter(state, bytes, end);
}

function scanBlockComment(state: ScanState, bytes: Uint8Array, end: number): boolean {
  const at = state.stop;
  if (bytes[at] === state.separator) return fail(state, $.RECORD_CUT, at);
  if (bytes[at] === ascii.ASTERISK) {
    if (at + 1 === end) return false;
    if (bytes[at + 1] === ascii.SLASH) return endComment(state, at + 2);
  }
  return skipCharacter(state, bytes, end);
}

/** Switches to `mode`, and continues the scan at `at`. */
function enterMode(state: ScanState, mode: number, at: number): boolean {
  state.mode = mode;
  state.complex = 0;
  state.stop = at;
  return true;
}

function endComment(state: ScanState, end: number): boolean {
  if (state.options & $.EMIT_COMMENTS) emit(state, $.COMMENT, end);
  return enterMode(state, $.BETWEEN, end);
}

function endValue(state: ScanState, kind: number, end: number): boolean {
  emit(state, kind, end);
  state.expect = state.depth > 0 ? $.EXPECT_COMMA : state.afterRoot;
  return enterMode(state, $.BETWEEN, end);
}

function emit(state: ScanState, kind: number, end: number): void {
  const { tape, tapeLength } = state;
  tape[tapeLength] = kind;
  tape[tapeLength + 1] = state.tokenStart;
  tape[tapeLength + 2] = end;
  state.tapeLength = tapeLength + $.ENTRY_SIZE;
}

/** Skips one character of a string or a comment. */
function skipCharacter(state: ScanState, bytes: Uint8Array, end: number): boolean {
  const length = wellFormedLength(bytes, state.stop, end);
  if (length === 0) return fail(state, $.BAD_UTF8, state.stop);
  if (bytes[state.stop] === ascii.LINE_FEED) countLine(state);
  state.column -= length - 1;
  state.stop += length;
  return true;
}

/** Counts the line feed at `state.stop`. */
function countLine(state: ScanState): void {
  state.line++;
  state.column = -state.stop - 1;
}

function fail(state: ScanState, fault: number, at: number): boolean {
  state.fault = fault;
  state.faultAt = at;
  return false;
}

function isBlank(byte: number): boolean {
  return byte === ascii.SPACE || byte === ascii.TAB || byte === ascii.CARRIAGE_RETURN;
}

export function isShortEscape(letter: number): boolean {
  return letter === ascii.LOWER_N || letter === ascii.QUOTE || letter === ascii.BACKSLASH ||
    letter === ascii.SLASH || letter === ascii.LOWER_R || letter === ascii.LOWER_T ||
    letter === ascii.LOWER_B || letter === ascii.LOWER_F;
}

function isDigit(byte: number): boolean {
  return byte >= ascii.ZERO && byte <= ascii.NINE;
}

function isSign(byte: number): boolean {
  return byte === ascii.PLUS || byte === ascii.MINUS;
}

function isCompleteNumber(mode: number): boolean {
  return mode === $.IN_INTEGER || mode === $.AFTER_INTEGER || mode === $.IN_FRACTION ||
    mode === $.IN_EXPONENT;
}

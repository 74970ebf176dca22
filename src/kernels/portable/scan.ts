import * as $ from "../codes.ts";
import type { ScanState } from "../scan_state.ts";
import { hexValue } from "./hex.ts";
import { countCharacters, validUtf8End } from "./utf8.ts";

/**
 * Checks `bytes` from `state.stop` to `end` against JSON's grammar, and lists the tokens that end
 * there on the tape. A string, number or comment that is cut off is resumed by its `mode`. An
 * escape, a literal or a comment's mark is so short that the scan stops before it and starts over.
 */
export function scan(state: ScanState, bytes: Uint8Array, end: number): void {
  const from = state.stop;
  const validEnd = validUtf8End(bytes, from, end);
  state.reserveTape((end - from + 1) * $.ENTRY_SIZE);
  state.tapeLength = 0;
  const line = state.line;
  scanTokens(state, bytes, validEnd);
  if (state.fault === $.NO_FAULT && validEnd < end) fail(state, $.BAD_UTF8, validEnd);

  const lineStart = state.line === line ? from : bytes.lastIndexOf(10, state.stop - 1) + 1;
  if (state.line !== line) state.column = 0;
  state.column += countCharacters(bytes, lineStart, state.stop);
}

function scanTokens(state: ScanState, bytes: Uint8Array, end: number): void {
  const { options, stack } = state;
  // Containers down to this depth were opened by an earlier scan, and are not on the tape.
  let floor = state.depth;
  while (state.stop < end && state.fault === $.NO_FAULT) {
    if (state.mode !== $.BETWEEN) {
      if (state.mode === $.IN_STRING) scanString(state, bytes, end);
      else if (state.mode >= $.IN_LINE_COMMENT) scanComment(state, bytes, end);
      else scanNumber(state, bytes, end);
      if (state.mode !== $.BETWEEN) return;
      continue;
    }
    let at = state.stop;
    let byte = bytes[at]!;
    while (byte === 32 || byte === 10 || byte === 13 || byte === 9) {
      if (byte === 10) state.line++;
      if (++at === end) return void (state.stop = at);
      byte = bytes[at]!;
    }
    const expect = state.expect;
    const takesValue = expect <= $.EXPECT_ITEM;
    state.tokenStart = state.stop = at;

    if (byte === 34 && expect <= $.EXPECT_KEY) {
      state.mode = $.IN_STRING;
      state.complex = 0;
      state.stop++;
    } else if (byte === 44 && expect === $.EXPECT_COMMA) {
      state.expect = stack[state.depth]! & 1 ? $.EXPECT_ITEM : $.EXPECT_KEY;
      state.stop++;
    } else if (byte === 58 && expect === $.EXPECT_COLON) {
      state.expect = $.EXPECT_MEMBER;
      state.stop++;
    } else if ((isDigit(byte) || byte === 45) && takesValue) {
      state.mode = $.AT_FIRST_DIGIT;
      state.complex = 0;
      if (byte === 45) state.stop++;
      scanNumber(state, bytes, end);
    } else if ((byte === 91 || byte === 123) && takesValue) {
      if (state.depth >= state.maxDepth) return fail(state, $.TOO_DEEP, at);
      const kind = byte === 91 ? $.BEGIN_ARRAY : $.BEGIN_OBJECT;
      stack[++state.depth] = state.tapeLength * 2 + kind;
      emit(state, kind, 0);
      state.expect = byte === 91 ? $.EXPECT_FIRST_ITEM : $.EXPECT_FIRST_KEY;
      state.stop++;
    } else if ((byte === 93 || byte === 125) && mayClose(state, byte)) {
      if (state.depth > floor) state.tape[(stack[state.depth]! >> 1) + 2] = state.tapeLength;
      else floor--;
      state.depth--;
      endValue(state, byte === 93 ? $.END_ARRAY : $.END_OBJECT, at + 1);
    } else if ((byte === 116 || byte === 102 || byte === 110) && takesValue) {
      const word = byte === 116 ? "true" : byte === 102 ? "false" : "null";
      for (let i = 1; i < word.length; i++) {
        if (at + i === end) return;
        if (bytes[at + i] !== word.charCodeAt(i)) return fail(state, $.BAD_LITERAL, at + i);
      }
      endValue(state, byte === 116 ? $.TRUE : byte === 102 ? $.FALSE : $.NULL, at + word.length);
    } else if (byte === 47 && options & $.ALLOW_COMMENTS) {
      if (at + 1 === end) return;
      const next = bytes[at + 1];
      if (next !== 47 && next !== 42) return fail(state, $.BAD_COMMENT, at + 1);
      state.mode = next === 47 ? $.IN_LINE_COMMENT : $.IN_BLOCK_COMMENT;
      state.stop += 2;
    } else {
      fail(state, $.BAD_TOKEN, at);
    }
  }
}

function mayClose({ expect, options, stack, depth }: ScanState, bracket: number): boolean {
  if (depth === 0 || (stack[depth]! & 1) !== (bracket === 93 ? 1 : 0)) return false;
  if (expect === $.EXPECT_ITEM || expect === $.EXPECT_KEY) {
    return (options & $.ALLOW_TRAILING_COMMAS) !== 0;
  }
  return expect !== $.EXPECT_MEMBER && expect !== $.EXPECT_COLON;
}

function scanString(state: ScanState, bytes: Uint8Array, end: number): void {
  let at = state.stop;
  while (at < end) {
    const byte = bytes[at]!;
    if (byte > 34 ? byte !== 92 : byte === 32 || byte === 33) {
      at++;
    } else if (byte === 34) {
      if (state.expect <= $.EXPECT_ITEM) return endValue(state, $.STRING | state.complex, at + 1);
      emit(state, $.KEY | state.complex, state.stop = at + 1);
      state.mode = $.BETWEEN;
      state.expect = $.EXPECT_COLON;
      return;
    } else if (byte === 92) {
      const size = at + 1 < end && bytes[at + 1] === 117 ? 6 : 2;
      let good = 1;
      while (good < size && at + good < end && fitsEscape(bytes[at + good]!, good)) good++;
      if (good < size) {
        if (at + good < end) fail(state, $.BAD_ESCAPE, at + good);
        break;
      }
      state.complex = $.COMPLEX;
      at += size;
    } else {
      fail(state, $.BAD_CONTROL, at);
      break;
    }
  }
  state.stop = at;
}

function fitsEscape(byte: number, position: number): boolean {
  return position === 1 ? '"\\/bfnrtu'.includes(String.fromCharCode(byte)) : hexValue(byte) >= 0;
}

function scanNumber(state: ScanState, bytes: Uint8Array, end: number): void {
  let { mode, stop: at } = state;
  for (; at < end; at++) {
    const byte = bytes[at]!;
    const isInteger = mode === $.IN_INTEGER || mode === $.AFTER_INTEGER;
    if (isDigit(byte)) {
      if (mode === $.AFTER_INTEGER) break;
      if (mode === $.AT_FIRST_DIGIT) mode = byte === 48 ? $.AFTER_INTEGER : $.IN_INTEGER;
      else if (mode === $.AT_FRACTION) mode = $.IN_FRACTION;
      else if (mode >= $.AT_EXPONENT_SIGN) mode = $.IN_EXPONENT;
    } else if (byte === 46 && isInteger) {
      mode = $.AT_FRACTION;
    } else if ((byte | 32) === 101 && (isInteger || mode === $.IN_FRACTION)) {
      mode = $.AT_EXPONENT_SIGN;
    } else if ((byte === 43 || byte === 45) && mode === $.AT_EXPONENT_SIGN) {
      mode = $.AT_EXPONENT;
    } else {
      break;
    }
  }
  state.mode = mode;
  state.stop = at;
  state.complex = mode >= $.AT_FRACTION ? $.COMPLEX : 0;
  if (at - state.tokenStart > state.maxNumberLength) return fail(state, $.NUMBER_TOO_LONG, at);
  if (at === end) return;
  // In `01`, `1.2.3` or `2024-01-01` the first digits are no number of their own.
  const next = bytes[at]!;
  const runsOn = isDigit(next) || ((next | 32) >= 97 && (next | 32) <= 122) || next === 43 ||
    next === 45 || next === 46;
  if (runsOn || !isWholeNumber(mode)) fail(state, $.BAD_NUMBER, at);
  else endValue(state, $.NUMBER | state.complex, at);
}

function scanComment(state: ScanState, bytes: Uint8Array, end: number): void {
  for (; state.stop < end; state.stop++) {
    const byte = bytes[state.stop];
    if (state.mode === $.IN_LINE_COMMENT) {
      if (byte === 10 || byte === 13) return endComment(state);
    } else if (byte === 10) {
      state.line++;
    } else if (byte === 42) {
      if (state.stop + 1 === end) return;
      if (bytes[state.stop + 1] !== 47) continue;
      state.stop += 2;
      return endComment(state);
    }
  }
}

/** Finishes a token that only the end of the input can finish: a root number or a line comment. */
export function scanEnd(state: ScanState): void {
  state.reserveTape($.ENTRY_SIZE);
  state.tapeLength = 0;
  if (state.mode === $.IN_LINE_COMMENT) endComment(state);
  else if (state.depth === 0 && isWholeNumber(state.mode)) {
    endValue(state, $.NUMBER | state.complex, state.stop);
  }
}

function isDigit(byte: number): boolean {
  return byte >= 48 && byte <= 57;
}

function isWholeNumber(mode: number): boolean {
  return mode === $.IN_INTEGER || mode === $.AFTER_INTEGER || mode === $.IN_FRACTION ||
    mode === $.IN_EXPONENT;
}

function emit(state: ScanState, kind: number, end: number): void {
  const { tape, tapeLength } = state;
  tape[tapeLength] = kind;
  tape[tapeLength + 1] = state.tokenStart;
  tape[tapeLength + 2] = end;
  state.tapeLength += $.ENTRY_SIZE;
}

function endComment(state: ScanState): void {
  if (state.options & $.EMIT_COMMENTS) emit(state, $.COMMENT, state.stop);
  state.mode = $.BETWEEN;
}

function endValue(state: ScanState, kind: number, end: number): void {
  emit(state, kind, state.stop = end);
  state.mode = $.BETWEEN;
  const afterRoot = state.options & $.ALLOW_MULTIPLE_VALUES ? $.EXPECT_ROOT : $.EXPECT_END;
  state.expect = state.depth > 0 ? $.EXPECT_COMMA : afterRoot;
}

function fail(state: ScanState, fault: number, at: number): void {
  state.fault = fault;
  state.faultAt = at;
}

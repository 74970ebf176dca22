import * as ascii from "../../bytes/ascii.ts";
import * as $ from "../codes.ts";
import type { ScanState } from "../scan_state.ts";
import { scan } from "./scan.ts";
import { asciiTextEnd, digitsEnd, spacesEnd, textEnd } from "./spans.ts";

/** The fast path stops this many bytes before the end, so it can read ahead without checks. */
const MARGIN = 32;

// The last four bytes of each literal, as a big-endian number.
const TRUE_WORD = 0x74727565;
const FALSE_WORD = 0x616c7365;
const NULL_WORD = 0x6e756c6c;

/** Runs `scan` with the fast path, unless the input is short. */
export function scanFast(state: ScanState, bytes: Uint8Array, end: number): void {
  const limit = end - MARGIN;
  if (limit - state.stop < MARGIN) return scan(state, bytes, end);
  const view = new DataView(bytes.buffer, bytes.byteOffset, end);
  scan(state, bytes, end, () => {
    if (state.stop >= limit) return;
    if (state.mode === $.IN_STRING) state.stop = textEnd(state, view, state.stop, limit);
    else if (state.mode === $.BETWEEN && state.expect <= $.EXPECT_KEY) {
      scanPlain(state, bytes, view, limit);
    }
  });
}

/**
 * The fast path, for strict JSON with ordinary whitespace. It never reports a fault. Instead it
 * stops at anything that is cut off, invalid or unusual, and the step functions in ./scan.ts take
 * over.
 *
 * This is one long function so that its state stays in the processor's registers. Without this fast
 * path, the scan is a third as fast.
 */
function scanPlain(state: ScanState, bytes: Uint8Array, view: DataView, limit: number): void {
  const { tape, stack } = state;
  let { stop: at, expect, depth, tapeLength: length } = state;
  tokens: while (at < limit) {
    let byte = bytes[at]!;
    if (byte <= ascii.SPACE) byte = bytes[at = spaceEnd(state, bytes, view, at, limit)]!;

    // Scan a key and its colon, a scalar, or an opening bracket.
    let kind: number, end: number;
    if (byte === ascii.QUOTE) {
      kind = expect >= $.EXPECT_FIRST_KEY ? $.KEY : $.STRING;
      end = asciiTextEnd(view, at + 1, limit);
      if (bytes[end] !== ascii.QUOTE) {
        state.complex = 0;
        end = textEnd(state, view, end, limit);
        if (bytes[end] !== ascii.QUOTE) {
          state.mode = $.IN_STRING;
          state.tokenStart = at;
          at = end;
          break;
        }
        kind |= state.complex;
      }
      end++;
      if (expect >= $.EXPECT_FIRST_KEY) {
        length = putEntry(tape, length, kind, at, end);
        at = end;
        expect = $.EXPECT_COLON;
        if (bytes[at] === ascii.SPACE) at++;
        if (bytes[at] !== ascii.COLON) break;
        if (bytes[++at] === ascii.SPACE) at++;
        expect = $.EXPECT_MEMBER;
        continue;
      }
    } else if (expect >= $.EXPECT_FIRST_KEY) {
      break;
    } else if (byte <= ascii.NINE) {
      const first = byte === ascii.MINUS ? at + 1 : at;
      kind = $.NUMBER;
      end = digitsEnd(view, first, limit);
      if (end === first || (bytes[first] === ascii.ZERO && end > first + 1)) break;
      if (!endsNumber(bytes[end]!)) {
        kind |= $.COMPLEX;
        end = fractionEnd(bytes, view, end, limit);
        if (!endsNumber(bytes[end]!)) break;
      }
      if (end - at > state.maxNumberLength) break;
    } else if ((byte | ascii.CASE_BIT) === ascii.OPEN_BRACE) {
      if (depth >= state.maxDepth) break;
      kind = byte === ascii.OPEN_BRACKET ? $.BEGIN_ARRAY : $.BEGIN_OBJECT;
      if (bytes[at + 1] !== closerOf(kind)) {
        stack[++depth] = length * 2 + kind;
        length = putEntry(tape, length, kind, at++, 0);
        expect = kind === $.BEGIN_ARRAY ? $.EXPECT_FIRST_ITEM : $.EXPECT_FIRST_KEY;
        continue;
      }
      length = putEntry(tape, length, kind, at++, length + $.ENTRY_SIZE);
      kind += $.END_OBJECT;
      end = at + 1;
    } else {
      end = byte === ascii.LOWER_F ? at + 5 : at + 4;
      const word = view.getInt32(end - 4);
      if (byte === ascii.LOWER_F && word === FALSE_WORD) kind = $.FALSE;
      else if (byte === ascii.LOWER_T && word === TRUE_WORD) kind = $.TRUE;
      else if (byte === ascii.LOWER_N && word === NULL_WORD) kind = $.NULL;
      else break;
      if (depth === 0) state.literalEnd = end;
    }
    length = putEntry(tape, length, kind, at, end);

    // Scan any closing brackets after the value, and then a comma.
    expect = $.EXPECT_COMMA;
    for (at = end; depth > 0; depth--) {
      const open = stack[depth]!;
      byte = bytes[at]!;
      if (byte === ascii.COMMA) {
        at++;
        expect = open & 1 ? $.EXPECT_ITEM : $.EXPECT_KEY;
        continue tokens;
      }
      if (byte <= ascii.SPACE) byte = bytes[at = spaceEnd(state, bytes, view, at, limit)]!;
      if (byte !== closerOf(open & 1) || at >= limit) break tokens;
      if (open >= 0) tape[(open >> 1) + 2] = length;
      length = putEntry(tape, length, $.END_OBJECT + (open & 1), at, ++at);
    }
    expect = state.afterRoot;
    break;
  }
  state.stop = at;
  state.expect = expect;
  state.depth = depth;
  state.tapeLength = length;
}

function putEntry(tape: Int32Array, at: number, kind: number, start: number, end: number): number {
  tape[at] = kind;
  tape[at + 1] = start;
  tape[at + 2] = end;
  return at + $.ENTRY_SIZE;
}

/** Skips the usual white space: a space, a new line with its indent, or both. */
function spaceEnd(
  state: ScanState,
  bytes: Uint8Array,
  view: DataView,
  at: number,
  limit: number,
): number {
  if (bytes[at] === ascii.SPACE || bytes[at] === ascii.CARRIAGE_RETURN) at++;
  if (bytes[at] !== ascii.LINE_FEED || state.separator === ascii.LINE_FEED) return at;
  state.line++;
  state.column = -++at;
  while (at < limit && bytes[at] === ascii.TAB) at++;
  return spacesEnd(view, at, limit);
}

/** Skips a fraction and an exponent, but stops before either if it has no digit. */
function fractionEnd(bytes: Uint8Array, view: DataView, at: number, limit: number): number {
  if (bytes[at] === ascii.DOT) {
    const end = digitsEnd(view, at + 1, limit);
    if (end > at + 1) at = end;
  }
  if ((bytes[at]! | ascii.CASE_BIT) !== ascii.LOWER_E) return at;
  const first = bytes[at + 1] === ascii.PLUS || bytes[at + 1] === ascii.MINUS ? at + 2 : at + 1;
  const end = digitsEnd(view, first, limit);
  return end > first ? end : at;
}

/** Whether `byte` may follow a number under any options. */
function endsNumber(byte: number): boolean {
  return byte === ascii.COMMA || (byte | ascii.CASE_BIT) === ascii.CLOSE_BRACE ||
    byte === ascii.LINE_FEED || byte === ascii.SPACE || byte === ascii.CARRIAGE_RETURN;
}

/** The closing bracket for `BEGIN_OBJECT`, which is 0, or for `BEGIN_ARRAY`, which is 1. */
function closerOf(kind: number): number {
  return ascii.CLOSE_BRACE - kind * ascii.CASE_BIT;
}

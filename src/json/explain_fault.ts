/** Words for what the scanner found, from the bytes up to the fault and none after it. */
import { decoder, sequenceLength } from "../bytes/utf8.ts";
import * as $ from "../kernels/codes.ts";
import type { ScanState } from "../kernels/scan_state.ts";

/** The fault of an input that ends too soon, which no kernel can know. */
export const TRUNCATED = -1;

/** What is known of the input beyond the scanner's state. */
export interface FaultContext {
  bytes: Uint8Array;
  /** The input's encoding, if that is not UTF-8. */
  charset: string | undefined;
  /** No token has come before. */
  isAtStart: boolean;
  /** Whether options for reading exist that are worth naming. */
  hasOptions: boolean;
}

/** Names the well-formed character at `at`. */
export function showCharacter(bytes: Uint8Array, at: number): string {
  const character = decoder.decode(bytes.subarray(at, at + sequenceLength(bytes[at]!)));
  if (/[\p{L}\p{N}\p{P}\p{S}]/u.test(character)) {
    return character === '"' ? `'"'` : `"${character}"`;
  }
  return "U+" + character.codePointAt(0)!.toString(16).toUpperCase().padStart(4, "0");
}

function expectation({ expect, stack, depth, mode }: ScanState): string {
  if (mode === $.IN_STRING) return "the rest of a string";
  if (mode >= $.IN_LINE_COMMENT) return "the rest of a comment";
  if (mode !== $.BETWEEN) return "more after a number";
  return [
    "a value",
    "a value",
    'a value or "]"',
    "a value",
    'a key in double quotes or "}"',
    "a key in double quotes",
    '":"',
    stack[depth]! & 1 ? '"," or "]"' : '"," or "}"',
    "the end of the input",
  ][expect]!;
}

function tokenHint(state: ScanState, { bytes, isAtStart, hasOptions }: FaultContext): string {
  const { expect, stack, depth, faultAt } = state;
  const character = String.fromCharCode(bytes[faultAt]!);
  if (isAtStart && character === "<") return ": this looks like an HTML page or XML, not JSON";
  if (isAtStart && character === "\x1f") {
    return ': this looks like gzip data, so pass it through new DecompressionStream("gzip")';
  }
  if (isAtStart && character === "`") return ": this looks like a Markdown fence, so take it off";
  if (expect <= $.EXPECT_ITEM && "NI".includes(character)) return ": JSON has no NaN or Infinity";
  if (!hasOptions) return "";
  if (character === "/") return ': to allow comments, set comments: "skip"';
  const followsComma = expect === $.EXPECT_ITEM || expect === $.EXPECT_KEY;
  if (followsComma && character === (stack[depth]! & 1 ? "]" : "}")) {
    return ": to allow a trailing comma, set trailingCommas: true";
  }
  if (expect === $.EXPECT_END && /[[{"\dtfn-]/.test(character)) {
    return ": to read JSON Lines or several values, set multipleValues: true";
  }
  return "";
}

/** Says what is wrong, and what would allow it. */
export function explainFault(state: ScanState, context: FaultContext): string {
  const { bytes, charset, hasOptions } = context;
  if (state.fault === TRUNCATED) {
    const isEmpty = context.isAtStart && state.mode === $.BETWEEN && state.faultAt === state.stop;
    return isEmpty
      ? "The input is empty: expected a JSON value"
      : `The input is truncated: expected ${expectation(state)}`;
  }
  if (state.fault === $.BAD_UTF8) {
    if (charset) return `The input is not valid ${charset}`;
    const hint = hasOptions ? ': for a legacy code page, set charset, such as "windows-1252"' : "";
    return `Invalid UTF-8 from the byte 0x${bytes[state.faultAt]!.toString(16)} on${hint}`;
  }
  const found = `Unexpected ${showCharacter(bytes, state.faultAt)}`;
  switch (state.fault) {
    case $.BAD_LITERAL:
      return `${found} in what began as true, false or null`;
    case $.BAD_NUMBER:
      return `${found} in a number`;
    case $.BAD_ESCAPE:
      return `${found} in an escape: expected one of "\\/bfnrt, or u and four hex digits`;
    case $.BAD_CONTROL:
      return `${found} in a string: a control character must be escaped`;
    case $.BAD_COMMENT:
      return `${found} after "/": expected "/" or "*"`;
    default:
      return `${found}, expected ${expectation(state)}${tokenHint(state, context)}`;
  }
}

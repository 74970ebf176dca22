/** Writes the message of a syntax error. A message must not depend on how the input was split. */
import { CARRIAGE_RETURN } from "../../../bytes/ascii.ts";
import { decoder, sequenceLength } from "../../../bytes/utf8.ts";
import * as $ from "../../../kernels/codes.ts";
import type { ScanState } from "../../../kernels/scan_state.ts";
import type { ByteInput } from "../byte_input.ts";

/** The fault code for an input that ends too soon. Only code outside the kernels sets it. */
export const TRUNCATED = -1;

/** What a message needs to know about the input, besides the `ScanState`. */
export interface FaultContext {
  readonly bytes: Uint8Array;
  /** The position at which the buffered input ends in `bytes`. */
  readonly end: number;
  readonly input: ByteInput;
  /** Whether the fault comes before the first token. */
  readonly isAtStart: boolean;
}

/** The scan options that divide the input into records. */
export const RECORDS = $.RECORD_LINES | $.RECORD_SEQUENCE;

const EXTRACT_HINT = "to read the JSON inside other text, set extract: true";
const PYTHON_HINT = "if this is Python's None, True, False or 'text', write it with json.dumps";

const NOT_LINES = 'is one document, not JSON Lines, so read it without multipleValues: "lines"';

/** Words that are values in JavaScript or Python, but not in JSON. Each list has its own hint. */
const NON_FINITE_WORDS = ["NaN", "Inf", "Infinity"];
const PYTHON_WORDS = ["None", "True", "False"];

/** The word at `at`, up to 9 characters. That is enough to tell "Infinity" from a longer word. */
function wordAt(bytes: Uint8Array, at: number, end: number): string {
  return /^\w*/.exec(String.fromCharCode(...bytes.subarray(at, Math.min(at + 9, end))))![0];
}

/** Whether more input must arrive before the hint for the scan's fault can be chosen. */
export function needsMoreForHint(state: ScanState, bytes: Uint8Array, end: number): boolean {
  if (state.fault !== $.BAD_TOKEN || state.expect > $.EXPECT_ITEM) return false;
  const start = wordAt(bytes, state.faultAt, end);
  return state.faultAt + start.length === end &&
    [...NON_FINITE_WORDS, ...PYTHON_WORDS].some((word) => word.startsWith(start));
}

/** Whether a non-ASCII character is allowed at `at`, as in a comment or a string's plain text. */
export function allowsNonAscii({ mode, stop }: ScanState, at: number): boolean {
  return mode >= $.IN_LINE_COMMENT || (mode === $.IN_STRING && at === stop);
}

function characterAt(bytes: Uint8Array, at: number): string {
  return decoder.decode(bytes.subarray(at, at + sequenceLength(bytes[at]!)));
}

/** Formats the valid character at `at` for a message: in quotes if visible, or else as U+XXXX. */
export function showCharacter(bytes: Uint8Array, at: number): string {
  const character = characterAt(bytes, at);
  if (/[\p{L}\p{N}\p{P}\p{S}]/u.test(character)) {
    return character === '"' ? `'"'` : `"${character}"`;
  }
  return "U+" + character.codePointAt(0)!.toString(16).toUpperCase().padStart(4, "0");
}

function expectation({ expect, stack, depth, mode, options }: ScanState): string {
  if (mode === $.IN_STRING) return "the rest of a string";
  if (mode >= $.IN_LINE_COMMENT) return "the rest of a comment";
  if (mode !== $.BETWEEN) return "more after a number";
  if (expect === $.EXPECT_SEPARATOR) return "U+001E, which begins a record";
  if (expect === $.EXPECT_END && options & RECORDS) return "the end of the line";
  // This list is indexed by the `EXPECT_` codes.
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

/** Guesses the format of the input from its first character. */
function formatHint(
  character: string,
  hasOptions: boolean,
  mayExtract: boolean,
): string | undefined {
  if (character === "<") {
    return "this looks like an HTML page or XML, not JSON" +
      (mayExtract ? "; for a model's <think> block, set extract: true" : "");
  }
  if (character === "\x1f") {
    return 'this looks like gzip data, so pass it through new DecompressionStream("gzip")';
  }
  if (character === "`") {
    return `this looks like a Markdown fence, so ${
      mayExtract ? "set extract: true" : "take it off"
    }`;
  }
  if (hasOptions && "dei:".includes(character)) {
    return 'if these are server-sent events ("data: …"), read them with eventsource-parser, ' +
      `as in the recipe in Sluice's docs/model-output.md${mayExtract ? `; ${EXTRACT_HINT}` : ""}`;
  }
}

/** Suggests the option that would allow the unexpected `character`. */
function optionHint(state: ScanState, character: string): string | undefined {
  const { expect, stack, depth, options } = state;
  if (character === "/") return 'to allow comments, set comments: "skip"';
  const followsComma = expect === $.EXPECT_ITEM || expect === $.EXPECT_KEY;
  if (followsComma && character === (stack[depth]! & 1 ? "]" : "}")) {
    return "to allow a trailing comma, set trailingCommas: true";
  }
  if (depth > 0) return undefined;
  const isOpener = character === "{" || character === "[";
  if (options & $.RECORD_SEQUENCE) {
    return isOpener ? 'for JSON Lines, set multipleValues: "lines"' : undefined;
  }
  if (character === "\x1e") return 'for a JSON text sequence, set multipleValues: "sequence"';
  if (options & $.RECORD_LINES) {
    return isOpener ? "for several values on a line, set multipleValues: true" : undefined;
  }
  if (character === "\ufeff") return 'for joined files of JSON Lines, set multipleValues: "lines"';
  if (expect === $.EXPECT_END && /[[{"\dtfn-]/.test(character)) {
    return 'to read several values, set multipleValues: true, or "lines" for JSON Lines';
  }
}

/** Guesses why the input is not JSON, and says what to do about it. */
function hint(
  state: ScanState,
  { bytes, end, isAtStart, input: { hasOptions = false } }: FaultContext,
): string | undefined {
  const { fault, expect, options } = state;
  const character = characterAt(bytes, state.faultAt);
  const mayExtract = hasOptions && !(options & (RECORDS | $.ALLOW_MULTIPLE_VALUES));
  const isOutside = isAtStart || expect === $.EXPECT_END;
  const mayBeProse = mayExtract && isOutside && (fault === $.BAD_TOKEN || fault === $.BAD_LITERAL);
  const isBadValue = fault === $.BAD_TOKEN && expect <= $.EXPECT_ITEM;
  const word = isBadValue ? wordAt(bytes, state.faultAt, end) : "";
  const isBadQuote = fault === $.BAD_TOKEN && expect <= $.EXPECT_KEY && character === "'";
  const mayBePython = state.depth > 0 && (PYTHON_WORDS.includes(word) || isBadQuote);
  const isNonFinite = NON_FINITE_WORDS.includes(word) ||
    (fault === $.BAD_NUMBER && state.mode === $.AT_FIRST_DIGIT && character === "I");
  if (isNonFinite) {
    return "JSON has no NaN or Infinity" +
      (hasOptions ? ", so to allow them, set nonFinite: true" : "") +
      (mayBeProse ? `; ${EXTRACT_HINT}` : "");
  }
  if (mayBePython) return PYTHON_HINT;
  const otherwise = mayBeProse ? EXTRACT_HINT : undefined;
  if (fault !== $.BAD_TOKEN) return otherwise;
  const followsReturn = bytes[state.faultAt - 1] === CARRIAGE_RETURN;
  if (followsReturn && options & $.RECORD_LINES && expect === $.EXPECT_END) {
    return "U+000D alone ends no line, so for such a file, set multipleValues: true";
  }
  return (isAtStart ? formatHint(character, hasOptions, mayExtract) : undefined) ??
    (hasOptions ? optionHint(state, character) : undefined) ?? otherwise;
}

function problem(state: ScanState, { bytes, input: { hasOptions } }: FaultContext): string {
  const found = `Unexpected ${showCharacter(bytes, state.faultAt)}`;
  switch (state.fault) {
    case $.BAD_LITERAL:
      return `${found} in what began as ${
        state.options & $.ALLOW_NON_FINITE ? "NaN, Infinity, " : ""
      }true, false or null`;
    case $.BAD_NUMBER:
      return `${found} in a number`;
    case $.BAD_ESCAPE:
      return `${found} in an escape: expected one of "\\/bfnrt, or u and four hex digits`;
    case $.BAD_CONTROL:
      return `${found} in a string: a control character must be escaped` +
        (hasOptions ? ", unless controlCharacters: true is set" : "");
    case $.BAD_COMMENT:
      return `${found} after "/": expected "/" or "*"`;
    default:
      return `${found}, expected ${expectation(state)}`;
  }
}

/** Says what was expected when the input, or a record, ended too soon. */
function explainCut(state: ScanState, { isAtStart }: FaultContext): string {
  const { fault, expect, options } = state;
  const isBetween = state.mode === $.BETWEEN && state.faultAt === state.stop;
  if (isBetween && isAtStart) return "The input is empty: expected a JSON value";
  const wanted = isBetween && expect === $.EXPECT_END
    ? "a line break after a number or a literal"
    : expectation(state);
  if (fault === TRUNCATED) return `The input is truncated: expected ${wanted}`;
  return `The record is cut short: expected ${wanted}` +
    (isBetween && options & $.RECORD_LINES ? layoutHint(state) : "");
}

/**
 * For a JSON Lines record that ends inside a container, returns a hint if the input looks like
 * indented JSON. Otherwise returns "".
 */
function layoutHint({ expect, stack, recordLine }: ScanState): string {
  const isAfterBracket = expect === $.EXPECT_FIRST_KEY || expect === $.EXPECT_FIRST_ITEM;
  if (recordLine === 0 && stack[1]! & 1 && (isAfterBracket || expect === $.EXPECT_ITEM)) {
    return `; an array that spans lines ${NOT_LINES}`;
  }
  if (!isAfterBracket) return "";
  return "; for values that span lines, set multipleValues: true" +
    (recordLine === 0 ? `; a single such value ${NOT_LINES}` : "");
}

/** Says what is wrong with the input, and which option would allow it, if any. */
export function explainFault(state: ScanState, context: FaultContext): string {
  const { bytes, input } = context;
  if (state.fault === TRUNCATED || state.fault === $.RECORD_CUT) return explainCut(state, context);
  if (state.fault === $.BAD_UTF8) {
    const toReplace = 'to replace bad bytes, set invalidText: "replace"';
    if (input.charset) return `The input is not valid ${input.charset}: ${toReplace}`;
    return `Invalid UTF-8 from the byte 0x${bytes[state.faultAt]!.toString(16)} on` +
      (input.hasOptions
        ? `: ${toReplace}; for a legacy code page, set charset, such as "windows-1252"`
        : "");
  }
  // Treat U+000D as the start of a line break, since the line feed may not have arrived yet.
  const mayEndLine = state.options & $.RECORD_LINES && state.mode !== $.BETWEEN &&
    bytes[state.faultAt] === CARRIAGE_RETURN;
  if (mayEndLine) {
    const toAllow = "; to allow a raw U+000D there, set controlCharacters: true";
    return `The record is cut short: expected ${expectation(state)}` +
      (state.fault === $.BAD_CONTROL ? toAllow : "");
  }
  const advice = input.hint ?? hint(state, context);
  return problem(state, context) + (advice ? `: ${advice}` : "");
}

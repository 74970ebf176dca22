/** Builds the errors for bad input. Lines and columns are worked out only on failure. */
import { LimitError } from "../../../bytes/limit_error.ts";
import { decoder, sequenceLength, validPrefixLength } from "../../../bytes/utf8.ts";
import * as $ from "../../../kernels/codes.ts";
import type { ScanState } from "../../../kernels/scan_state.ts";
import { JsonSyntaxError } from "../../json_syntax_error.ts";
import { clip, type Path, showPointer, toPointer } from "../../location.ts";
import {
  allowsNonAscii,
  explainFault,
  type FaultContext,
  RECORDS,
  TRUNCATED,
} from "./explain_fault.ts";
import type { Place } from "./locator.ts";
import type { ByteInput } from "../byte_input.ts";

/** The part of a `TokenWindow` that is needed to create an error. */
export interface FaultWindow extends FaultContext {
  readonly scan: ScanState;
  readonly base: number;
  readonly start: number;
  locate(offset: number): Place;
}

/** An error message quotes up to this many bytes of the input before the fault. */
const BYTES_BEFORE = 24;

/** The lines and columns for `placeOfLimit`. A `LimitError` has no fields to store them in. */
const limitPlaces = /* @__PURE__ */ new WeakMap<object, { line: number; column: number }>();

/** Adds an HTTP status to an error that bad input caused, if the input is a request. */
export function withHttpStatus<Fault extends Error>(
  input: Pick<ByteInput, "isRequest">,
  error: Fault,
): Fault {
  if (!input.isRequest) return error;
  return Object.assign(error, { status: error instanceof LimitError ? 413 : 400 });
}

/** Maps an offset to its offset in the original input. They differ if bad bytes were replaced. */
export function inputOffset(input: ByteInput, offset: number): number {
  return input.repairs ? input.repairs.inputOffset(offset) : offset;
}

/** The error for a value at `offset` that would need more than `limit` bytes of memory. */
export function sizeError(input: ByteInput, offset: number, limit: number): LimitError {
  const subject = `The value at offset ${offset}, which would be held in memory,`;
  return withHttpStatus(input, new LimitError(subject, { option: "maxValueSize", limit }));
}

/** Creates a syntax error at the position `at`. The message quotes the input up to `shownEnd`. */
export function errorAt(
  window: FaultWindow,
  at: number,
  shownEnd: number,
  problem: string,
  path: Path = [],
  truncated: boolean = false,
): JsonSyntaxError {
  const { bytes, input, scan } = window;
  const { offset, line, column } = window.locate(window.base + at);
  let start = Math.max(at - BYTES_BEFORE, window.start);
  if (scan.options & RECORDS && scan.recordStart <= at) {
    start = Math.max(start, scan.recordStart);
  }
  while (start < at && (bytes[start]! & 0xc0) === 0x80) start++;
  const excerpt = decoder.decode(bytes.subarray(start, shownEnd)).replace(/\s+/g, " ")
    .replace(/[\p{Cc}\p{Cf}]/gu, "\ufffd").trim();
  const position = {
    offset: inputOffset(input, offset),
    line: line + 1,
    column: column + 1,
    pointer: toPointer(clip(path)),
    truncated,
  };
  const where = `line ${position.line}, column ${position.column}, offset ${position.offset}, ` +
    `at ${showPointer(position.pointer)}${excerpt && `, near \`${excerpt}\``}`;
  return withHttpStatus(input, new JsonSyntaxError(`${problem} (${where})`, position));
}

/**
 * For a `maxDepth` or `maxNumberLength` error, returns the line and column of the bracket or number
 * that exceeded the limit. Both count from 1.
 */
export function placeOfLimit(error: unknown): { line: number; column: number } | undefined {
  return limitPlaces.get(error as object);
}

function limitError(window: FaultWindow): LimitError {
  const { scan, input, base } = window;
  const [what, start, exceeded] = scan.fault === $.TOO_DEEP
    ? ["nesting", scan.faultAt, { option: "maxDepth", limit: scan.maxDepth }]
    : ["number", scan.tokenStart, { option: "maxNumberLength", limit: scan.maxNumberLength }];
  const error = new LimitError(
    `The ${what} at offset ${inputOffset(input, base + start)}`,
    exceeded,
  );
  // Count columns back from `scan.stop`, since the window may have dropped a number's first bytes.
  // A number is ASCII, so each byte is one column.
  limitPlaces.set(error, { line: scan.line + 1, column: scan.column + 1 - (scan.stop - start) });
  return withHttpStatus(input, error);
}

/** Creates the error for `scan.fault`. `path` is the path of the value that would come next. */
export function faultError(window: FaultWindow, path: Path, preface = ""): Error {
  const { scan, bytes } = window;
  const at = scan.faultAt;
  if (scan.fault === $.TOO_DEEP || scan.fault === $.NUMBER_TOO_LONG) return limitError(window);
  const isBetweenValues = scan.expect > $.EXPECT_ITEM && scan.expect !== $.EXPECT_COLON;
  if (isBetweenValues) path.pop();
  const problem = preface + explainFault(scan, window);
  if (scan.fault === TRUNCATED || scan.fault === $.RECORD_CUT) {
    return errorAt(window, at, at, problem, path, scan.fault === TRUNCATED);
  }
  if (scan.fault !== $.BAD_UTF8) {
    return errorAt(window, at, at + sequenceLength(bytes[at]!), problem, path);
  }
  const validLength = allowsNonAscii(scan, at) ? validPrefixLength(bytes, at, window.end) : 0;
  return errorAt(window, at + validLength, at + 1, problem, path);
}

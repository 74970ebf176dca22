import { LINE_FEED, RECORD_SEPARATOR } from "../bytes/ascii.ts";
import * as $ from "./codes.ts";

const NO_TAPE = /* @__PURE__ */ new Int32Array(0);

/** `shiftBytes` makes old positions negative. It clamps them here, so that they can't overflow. */
const MIN_POSITION = -(2 ** 29);

/**
 * The stack entry of an open container after `dropTape` has removed its opening bracket. The lowest
 * bit is set for an array.
 */
const DROPPED = -2;
/** Like `DROPPED`, for an opening bracket that `cutTape` has removed. */
const CUT = -4;

/** All the state that one scan passes to the next. SIMD and portable scans can share it. */
export class ScanState {
  readonly options: number;
  readonly maxDepth: number;
  readonly maxNumberLength: number;
  /** The byte that separates records and so may not appear in a value, or -1. */
  readonly separator: number;
  /** The `EXPECT_` code that applies after a root value. */
  readonly afterRoot: number;
  mode: number = $.BETWEEN;
  expect: number;
  depth = 0;
  /**
   * An entry for each open container, from index 1. The entry is twice the tape position of the
   * opening bracket, plus 1 for an array. It is negative once that bracket has left the tape.
   */
  readonly stack: number[] = [0];
  /** Where the unfinished token began. Negative once its first byte has been dropped. */
  tokenStart = 0;
  /** `COMPLEX` if that flag applies to the unfinished token so far, or else 0. */
  complex = 0;
  /** The complete tokens. A scan appends to this array, and may replace it with a larger array. */
  tape: Int32Array = NO_TAPE;
  tapeLength = 0;
  /** Where the next scan starts. It is never inside an escape, a literal or a UTF-8 sequence. */
  stop = 0;
  /** The line and column of `stop`, from 0. The column counts characters, not bytes. */
  line = 0;
  column = 0;
  fault: number = $.NO_FAULT;
  /** Where the fault is: at `stop`, or a few bytes after it on the same line. */
  faultAt = 0;
  /**
   * The position of the latest syntax that `JSON.parse` would reject, such as a comment. Negative
   * if there is none.
   */
  nonStrictAt = -1;
  /**
   * Where the last literal at the root, such as `true`, ended. In a record sequence, a U+001E at
   * this position means that the record was cut off.
   */
  literalEnd = -1;
  /** The tape position, byte position and `line` at which the current record begins. */
  recordTape = 0;
  recordStart = 0;
  recordLine = 0;

  constructor(options: number, maxDepth: number, maxNumberLength: number) {
    const isSequence = (options & $.RECORD_SEQUENCE) !== 0;
    this.options = options;
    this.maxDepth = Math.min(maxDepth, 2 ** 30);
    this.maxNumberLength = Math.min(maxNumberLength, -MIN_POSITION);
    this.separator = isSequence ? RECORD_SEPARATOR : options & $.RECORD_LINES ? LINE_FEED : -1;
    const takesMore = options & $.ALLOW_MULTIPLE_VALUES && this.separator < 0;
    this.afterRoot = takesMore ? $.EXPECT_ROOT : $.EXPECT_END;
    this.expect = isSequence ? $.EXPECT_SEPARATOR : $.EXPECT_ROOT;
  }

  /** Makes room on the tape for `count` more integers. */
  reserveTape(count: number): Int32Array {
    const length = this.tapeLength + count;
    if (this.tape.length < length) {
      const larger = new Int32Array(Math.max(length + (length >> 1), 384));
      if (this.tapeLength > 0) larger.set(this.tape.subarray(0, this.tapeLength));
      this.tape = larger;
    }
    return this.tape;
  }

  /** Removes the first `length` integers of the tape. */
  dropTape(length: number): void {
    if (length === 0) return;
    const { tape, stack } = this;
    const rest = this.tapeLength - length;
    if (rest > 0) tape.copyWithin(0, length, this.tapeLength);
    for (let at = 0; at < rest; at += $.ENTRY_SIZE) {
      if (tape[at]! <= $.BEGIN_ARRAY && tape[at + 2] !== 0) tape[at + 2]! -= length;
    }
    // Stop at the first container that was dropped earlier: those around it were dropped too.
    for (let level = this.depth; level > 0 && (stack[level]! & ~1) !== DROPPED; level--) {
      const open = stack[level]!;
      if (open >= 0) stack[level] = open >= length * 2 ? open - length * 2 : DROPPED | open & 1;
    }
    this.tapeLength = rest;
    this.recordTape = Math.max(this.recordTape - length, 0);
  }

  /**
   * Truncates the tape to `length` integers. If that removes a closing bracket, the entry of its
   * opening bracket is marked as not yet closed.
   */
  cutTape(length: number): void {
    const { tape, stack } = this;
    // Skip earlier records: all their containers closed before the current record began.
    const start = this.recordTape <= length ? this.recordTape : 0;
    for (let at = start; at < length; at += $.ENTRY_SIZE) {
      if (tape[at]! <= $.BEGIN_ARRAY && tape[at + 2]! >= length) tape[at + 2] = 0;
    }
    for (let level = this.depth; level > 0 && (stack[level]! & ~1) !== DROPPED; level--) {
      if (stack[level]! >= length * 2) stack[level] = CUT | stack[level]! & 1;
    }
    this.tapeLength = length;
    this.recordTape = Math.min(this.recordTape, length);
  }

  /** Adjusts all positions after the buffer has lost its first `count` bytes. */
  shiftBytes(count: number): void {
    if (count === 0) return;
    const { tape, tapeLength } = this;
    for (let at = 0; at < tapeLength; at += $.ENTRY_SIZE) {
      tape[at + 1] = shifted(tape[at + 1]!, count);
      if (tape[at]! > $.BEGIN_ARRAY) tape[at + 2] = shifted(tape[at + 2]!, count);
    }
    this.stop = shifted(this.stop, count);
    this.tokenStart = shifted(this.tokenStart, count);
    this.faultAt = shifted(this.faultAt, count);
    this.nonStrictAt = shifted(this.nonStrictAt, count);
    this.literalEnd = shifted(this.literalEnd, count);
    this.recordStart = shifted(this.recordStart, count);
  }

  /**
   * Restarts the scan at byte `at`, expecting a root value. Keeps the tape. The caller must set
   * `line` and `column`.
   */
  restart(at: number): void {
    this.mode = $.BETWEEN;
    this.expect = $.EXPECT_ROOT;
    this.fault = $.NO_FAULT;
    this.depth = this.complex = 0;
    this.literalEnd = -1;
    this.stop = this.tokenStart = this.recordStart = at;
    this.recordTape = this.tapeLength;
  }
}

function shifted(position: number, count: number): number {
  return Math.max(position - count, MIN_POSITION);
}

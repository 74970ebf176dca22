import { BETWEEN, EXPECT_ROOT, NO_FAULT } from "./codes.ts";

const NO_TAPE = /* @__PURE__ */ new Int32Array(0);

/** All that a scan carries over to the next one, so either twin can resume the other's work. */
export class ScanState {
  readonly options: number;
  readonly maxDepth: number;
  readonly maxNumberLength: number;
  mode: number = BETWEEN;
  expect: number = EXPECT_ROOT;
  depth = 0;
  /** For each open container, from index 1: twice its tape position, plus 1 for an array. */
  readonly stack: number[] = [0];
  /** Where the unfinished token began. Negative once that is no longer in the buffer. */
  tokenStart = 0;
  complex = 0;
  /** The tokens that the last scan finished. */
  tape: Int32Array = NO_TAPE;
  tapeLength = 0;
  /** Where the next scan starts. It is never inside an escape, a literal or a UTF-8 sequence. */
  stop = 0;
  /** The line breaks before `stop`, and the characters since the last one. */
  line = 0;
  column = 0;
  fault: number = NO_FAULT;
  faultAt = 0;

  constructor(options: number, maxDepth: number, maxNumberLength: number) {
    this.options = options;
    this.maxDepth = Math.min(maxDepth, 2 ** 30);
    this.maxNumberLength = Math.min(maxNumberLength, 2 ** 29);
  }

  /** Makes the tape hold `length` integers. What was on it is lost. */
  reserveTape(length: number): Int32Array {
    if (this.tape.length < length) {
      this.tape = new Int32Array(Math.max(length + (length >> 1), 384));
    }
    return this.tape;
  }
}

import { ByteQueue, NO_BYTES } from "../bytes/byte_queue.ts";
import { LimitError } from "../bytes/limit_error.ts";
import { decoder, sequenceLength, validPrefixLength, wholeSequencesEnd } from "../bytes/utf8.ts";
import * as $ from "../kernels/codes.ts";
import { scanEnd } from "../kernels/portable/scan.ts";
import type { ScanState } from "../kernels/scan_state.ts";
import { kernelsFor } from "../kernels/select.ts";
import { decodeString } from "./decode_string.ts";
import { explainFault, TRUNCATED } from "./explain_fault.ts";
import { JsonSyntaxError } from "./json_syntax_error.ts";
import { clip, type Path, SHOWN_KEY_LENGTH, showPointer, toPointer } from "./location.ts";
import { Trail } from "./trail.ts";

/** Where a window's UTF-8 comes from. */
export interface Supply {
  /** The next 64 KiB at most, *borrowed*, or `undefined` if there is none now. */
  take(): Uint8Array | undefined;
  /** Whether there will never be more. Asked only after `take` gave nothing. */
  readonly isDone: boolean;
  /** The length of a byte-order mark that was dropped. */
  readonly skipped?: number;
  /** The encoding that the input was converted from. */
  readonly charset?: string | undefined;
}

const EXCERPT_LENGTH = 24;

/** The tape of a finished window, for the same reason that its queue is recycled. */
let spareTape: Int32Array | undefined;

/**
 * A sliding window over a document: a piece of its bytes, and the tape of the tokens that end
 * there. Every reader is a loop over the tape that calls `step` when it runs out. The tape holds
 * only what is right, and a fault is thrown by the `step` after it, so all that came before a fault
 * is delivered first.
 */
export class TokenWindow {
  readonly scan: ScanState;
  bytes: Uint8Array<ArrayBuffer> = NO_BYTES;
  /** The offset in the document of `bytes[0]`. */
  base = 0;
  /** The reader's place on the tape, and the number of containers open there. */
  index = 0;
  depth = 0;
  /** The document's bytes are kept from this offset on. */
  pin = Infinity;
  /** The offset from which the reader holds the document in some form, for `maxValueSize`. */
  heldFrom = Infinity;
  /** Whether the bytes from there on are kept too, so that they can go back to the source. */
  keepsHeldBytes = false;
  /** Whether the bytes of an unfinished token are kept. */
  holdsTokens = true;
  /** The whole input has been read, and was right. */
  isFinished = false;
  /** Runs before the tape and its bytes go. */
  onRetire: (() => void) | undefined = undefined;
  readonly maxValueSize: number;
  #supply: Supply;
  #hasOptions: boolean;
  #queue = new ByteQueue();
  #trail = new Trail();
  #consumed = 0;
  #hasEnded = false;
  #hasTokens = false;
  /** Where the last scan began. */
  #from = { at: 0, line: 0, column: 0 };

  constructor(scan: ScanState, supply: Supply, maxValueSize?: number) {
    this.scan = scan;
    this.#supply = supply;
    this.#hasOptions = maxValueSize !== undefined;
    this.maxValueSize = maxValueSize ?? Infinity;
    this.#queue.adoptRecycled();
    scan.tape = spareTape ?? scan.tape;
    spareTape = undefined;
  }

  /** The offset just past the last token that the reader took. */
  get consumed(): number {
    if (this.index === 0) return this.#consumed;
    const { tape } = this.scan;
    const at = this.index - $.ENTRY_SIZE;
    return this.base + (tape[at]! <= $.BEGIN_ARRAY ? tape[at + 1]! + 1 : tape[at + 2]!);
  }

  /** The kind of the next token, which may be unfinished, or -1 if it takes a `step` to know. */
  peek(): number {
    const { tape, tapeLength, mode, expect, options } = this.scan;
    if (this.index < tapeLength) return tape[this.index]! & $.KIND_MASK;
    if (mode === $.BETWEEN) return -1;
    if (mode === $.IN_STRING) return expect <= $.EXPECT_ITEM ? $.STRING : $.KEY;
    if (mode < $.IN_LINE_COMMENT) return $.NUMBER;
    return options & $.EMIT_COMMENTS ? $.COMMENT : -1;
  }

  /** The offset of the token that `peek` saw. */
  get nextOffset(): number {
    const { tape, tapeLength, tokenStart } = this.scan;
    return this.base + (this.index < tapeLength ? tape[this.index + 1]! : tokenStart);
  }

  /** Moves along the tape until a value ends at `depth`. False if the tape runs out first. */
  passValue(depth: number): boolean {
    const { tape, tapeLength } = this.scan;
    let at = this.index;
    let level = this.depth;
    let isPassed = false;
    while (at < tapeLength && !isPassed) {
      const kind = tape[at]!;
      if (kind > $.BEGIN_ARRAY) level -= kind <= $.END_ARRAY ? 1 : 0;
      else if (tape[at + 2] === 0) level++;
      else at = tape[at + 2]!;
      at += $.ENTRY_SIZE;
      isPassed = level === depth;
    }
    this.index = at;
    this.depth = level;
    return isPassed;
  }

  /** The first `length` steps of the path that holds once the entries before `end` are taken. */
  path(end: number, length: number): Path {
    this.#trail.advance(this.scan.tape, end);
    return this.#trail.path(this.scan.tape, this.bytes, length);
  }

  /** The path of the value that comes next at `index` on the tape. */
  pathOfNext(index: number = this.index): Path {
    this.#trail.advance(this.scan.tape, index);
    return this.#trail.pathOfNext(this.scan.tape, this.bytes);
  }

  /** The bytes that have arrived from `offset` on, as far as they are still here as they came. */
  bytesFrom(offset: number): Uint8Array {
    if (this.#supply.charset) return NO_BYTES;
    return this.bytes.subarray(Math.max(offset - this.base, this.#queue.start), this.#queue.end);
  }

  /** Refuses to hold the document from `start` to `end` if that is too much. */
  checkSize(start: number, end: number): void {
    if (end - start > this.maxValueSize) {
      const passed = { option: "maxValueSize", limit: this.maxValueSize };
      throw new LimitError(`The value at offset ${start}, which would be held in memory,`, passed);
    }
  }

  /** Passes the comment that is next on the tape. In smaller chunks it would have been held. */
  dropComment(): void {
    const start = this.nextOffset;
    this.index += $.ENTRY_SIZE;
    if (this.heldFrom === Infinity) this.checkSize(start, this.consumed);
  }

  /** Replaces the used-up tape by the next. False if the input has run out, for now or for good. */
  step(): boolean {
    const { scan } = this;
    if (this.isFinished) return false;
    // How far the scan got into a number that is too long depends on the chunks.
    const isOverlong = scan.fault === $.NUMBER_TOO_LONG;
    const reached = this.base + (isOverlong ? scan.tokenStart + scan.maxNumberLength : scan.stop);
    if (this.heldFrom !== Infinity) this.checkSize(this.heldFrom, reached);
    else if (this.#holdsOpenToken()) this.checkSize(this.nextOffset, reached);
    if (scan.fault !== $.NO_FAULT) throw this.#faultError();
    if (this.#hasEnded) return this.#finish();

    const piece = this.#supply.take();
    if (piece === undefined && !this.#supply.isDone) return false;
    this.#retire();
    if (piece === undefined) this.#scanEnd();
    else this.#scanPiece(piece);
    return true;
  }

  /** An error at `bytes[at]`, in the last scan. Its excerpt runs to `shownEnd`. */
  errorAt(at: number, shownEnd: number, problem: string, path: Path): JsonSyntaxError {
    const { bytes } = this;
    let { line, column } = this.#from;
    for (let i = this.#from.at; i < at; i++) {
      if ((bytes[i]! & 0xc0) !== 0x80) column++;
      if (bytes[i] !== 10) continue;
      line++;
      column = 0;
    }
    let start = Math.max(at - EXCERPT_LENGTH, this.#queue.start);
    while (start < at && (bytes[start]! & 0xc0) === 0x80) start++;
    const excerpt = decoder.decode(bytes.subarray(start, shownEnd)).replace(/\s+/g, " ")
      .replace(/[\p{Cc}\p{Cf}]/gu, "\ufffd").trim();
    const position = {
      offset: this.base + at,
      line: line + 1,
      column: column + 1,
      pointer: toPointer(clip(path)),
      truncated: this.scan.fault === TRUNCATED,
    };
    const where = `line ${position.line}, column ${position.column}, offset ${position.offset}, ` +
      `at ${showPointer(position.pointer)}${excerpt && `, near \`${excerpt}\``}`;
    return new JsonSyntaxError(`${problem} (${where})`, position);
  }

  #holdsOpenToken(): boolean {
    return this.holdsTokens && this.peek() >= 0;
  }

  #retire(): void {
    const { scan } = this;
    const trail = this.#trail;
    this.onRetire?.();
    trail.finish(scan.tape, this.bytes, scan.tapeLength);
    this.#consumed = this.consumed;
    this.#hasTokens ||= scan.tapeLength > 0;
    this.index = 0;
    scan.dropTape(scan.tapeLength);

    let keep = Math.min(scan.stop - EXCERPT_LENGTH, this.pin - this.base);
    if (this.keepsHeldBytes) keep = Math.min(keep, this.heldFrom - this.base);
    if (this.#holdsOpenToken()) {
      keep = Math.min(keep, scan.tokenStart);
    } else if (this.peek() === $.KEY && trail.clippedKey === undefined) {
      // A key that is passed over is needed only for errors. An escape spells a unit in six bytes.
      if (scan.stop - scan.tokenStart <= (SHOWN_KEY_LENGTH + 2) * 6) {
        keep = Math.min(keep, scan.tokenStart);
      } else trail.clippedKey = decodeString(this.bytes, scan.tokenStart + 1, scan.stop, true);
    }
    this.#queue.start = Math.max(keep, this.#queue.start);
    this.#from = { at: scan.stop, line: scan.line, column: scan.column };
  }

  #scanPiece(piece: Uint8Array): void {
    const { scan } = this;
    const queue = this.#queue;
    if (queue.end === 0) this.base = this.#supply.skipped ?? 0;
    const oldStart = queue.start;
    queue.push(piece);
    const shift = oldStart - queue.start;
    this.bytes = queue.bytes;
    this.base += shift;
    scan.shiftBytes(shift);
    this.#from.at = scan.stop;
    const end = wholeSequencesEnd(queue.bytes, scan.stop, queue.end);
    kernelsFor(end - scan.stop).scan(scan, queue.bytes, end);
  }

  #scanEnd(): void {
    const { scan } = this;
    const { end } = this.#queue;
    this.#hasEnded = true;
    if (end === 0) this.base = this.#supply.skipped ?? 0;
    if (scan.stop === end) {
      scanEnd(scan);
      const mayEnd = scan.expect === $.EXPECT_END ||
        (scan.expect === $.EXPECT_ROOT && scan.options & $.ALLOW_MULTIPLE_VALUES);
      if (mayEnd && scan.mode === $.BETWEEN) return;
    }
    const cut = wholeSequencesEnd(this.bytes, scan.stop, end);
    const isStray = cut < end && !this.#takesText(cut);
    scan.fault = isStray ? $.BAD_UTF8 : TRUNCATED;
    scan.faultAt = isStray ? cut : end;
  }

  /** Whether a character outside ASCII could stand at `at`. */
  #takesText(at: number): boolean {
    const { mode, stop } = this.scan;
    return mode >= $.IN_LINE_COMMENT || (mode === $.IN_STRING && at === stop);
  }

  #finish(): false {
    const { scan } = this;
    this.#retire();
    this.isFinished = true;
    spareTape = scan.tape;
    this.#queue.recycle();
    this.bytes = NO_BYTES;
    return false;
  }

  #faultError(): Error {
    const { scan, bytes } = this;
    const at = scan.faultAt;
    if (scan.fault === $.TOO_DEEP) {
      const passed = { option: "maxDepth", limit: scan.maxDepth };
      return new LimitError(`The nesting at offset ${this.base + at}`, passed);
    }
    if (scan.fault === $.NUMBER_TOO_LONG) {
      const passed = { option: "maxNumberLength", limit: scan.maxNumberLength };
      return new LimitError(`The number at offset ${this.base + scan.tokenStart}`, passed);
    }
    const path = this.pathOfNext();
    const isBetweenValues = scan.expect > $.EXPECT_ITEM && scan.expect !== $.EXPECT_COLON;
    if (isBetweenValues) path.pop();
    const problem = explainFault(scan, {
      bytes,
      charset: this.#supply.charset,
      isAtStart: !this.#hasTokens && scan.tapeLength === 0,
      hasOptions: this.#hasOptions,
    });
    if (scan.fault === TRUNCATED) return this.errorAt(at, at, problem, path);
    if (scan.fault !== $.BAD_UTF8) {
      return this.errorAt(at, at + sequenceLength(bytes[at]!), problem, path);
    }
    const possible = this.#takesText(at) ? validPrefixLength(bytes, at, this.#queue.end) : 0;
    return this.errorAt(at + possible, at + 1, problem, path);
  }
}

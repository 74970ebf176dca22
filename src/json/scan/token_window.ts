import { ByteQueue, NO_BYTES } from "../../bytes/byte_queue.ts";
import { wholeSequencesEnd } from "../../bytes/utf8.ts";
import * as $ from "../../kernels/codes.ts";
import { scanEnd } from "../../kernels/portable/scan.ts";
import type { ScanState } from "../../kernels/scan_state.ts";
import type { ByteInput } from "./byte_input.ts";
import { allowsNonAscii, needsMoreForHint, RECORDS, TRUNCATED } from "./errors/explain_fault.ts";
import { faultError, type FaultWindow } from "./errors/faults.ts";
import { Locator, type Place, placeAfter } from "./errors/locator.ts";
import { startAt } from "./tape.ts";
import { Trail } from "./trail.ts";

/** Validates `bytes` from `state.stop` to `end`, and appends their tokens to the tape. */
export type Scanner = (state: ScanState, bytes: Uint8Array, end: number) => void;

/** Stands in for a token's kind when no next token has begun yet. */
export const NO_TOKEN_YET = -1;

/** Decides which parts of the input are JSON, and when a reader may see them. */
export abstract class Framing {
  /** The offset from which the input is hidden from the reader, or `Infinity`. */
  hiddenFrom = Infinity;
  /**
   * If `hiddenFrom` is inside a token, that token's kind. The reader sees the token as unfinished.
   */
  cutKind = NO_TOKEN_YET;
  /** The offset from which the window must keep the bytes for the framing, or `Infinity`. */
  keptFrom = Infinity;
  protected readonly window: TokenWindow;

  constructor(window: TokenWindow) {
    this.window = window;
  }

  /** Skips what is not JSON. Returns how many bytes may be scanned, or 0 to wait for more input. */
  abstract beforeScan(): number;
  /** Returns the tape position up to which tokens are visible. May set or clear `scan.fault`. */
  abstract afterScan(): number;
  /**
   * Called when the scan has found invalid input (a fault) and the reader has taken all visible
   * tokens. Returns true if the scan can resume.
   */
  abstract recover(): boolean;

  /** Makes all tokens visible. Returns the tape position that `afterScan` should return. */
  protected showAll(): number {
    this.hiddenFrom = Infinity;
    return this.window.scan.tapeLength;
  }

  /** Hides the tape from `position` on, and the bytes from `at` on. Returns `position`. */
  protected hide(position: number, at: number, cutKind: number = NO_TOKEN_YET): number {
    this.hiddenFrom = this.window.base + at;
    this.cutKind = cutKind;
    return position;
  }
}

/** How many bytes the window keeps after they have been read, so that an error can quote them. */
const QUOTED_SIZE = 256;
/** How many bytes to scan between two drops. A drop costs more than scanning a small piece. */
const DROP_EVERY = 16384;

/**
 * The tape of a closed window, kept for the next window to reuse. Allocating a tape costs more than
 * reading a small document.
 */
let spareTape: Int32Array | undefined;

/**
 * A sliding window over a document: a range of its bytes, and the tape of the tokens in them.
 *
 * ```text
 *          0        start               scan.stop       #scanLimit       end
 * bytes    | unused | scanned           | cut off       | not yet scanned | unused
 *
 *          0        (the cursor)        visible         scan.tapeLength
 * tape     | taken  | ready to be taken | hidden by the framing |
 * ```
 *
 * "Cut off" is the start of an escape, a literal or a character, which the next scan reads again.
 * An *offset* counts from the start of the document, and a *position* from the start of `bytes` or
 * of the tape. The window slides in three steps: `fetch`, `drop` if `needsDrop`, and `scanPiece`.
 *
 * Invariant: the tape holds only valid JSON, and the positions above are in the order shown. The
 * scan stops at invalid input and records a *fault*. Only the next `fetch` throws the error, so all
 * tokens before the fault are delivered first.
 */
export class TokenWindow implements FaultWindow {
  readonly scan: ScanState;
  readonly scanner: Scanner;
  readonly input: ByteInput;
  readonly trail: Trail = new Trail(this, 0);
  /** Absent if all of the input is JSON. Must be set before the first `fetch`. */
  framing: Framing | undefined = undefined;
  /** The offset of `bytes[0]`. */
  base = 0;
  /** How much has been dropped from the tape. `dropped + position` is a stable id for a token. */
  dropped = 0;
  /** The tape position up to which the reader may take tokens. */
  visible = 0;
  /** Whether the input has ended, and all of it has been scanned. */
  hasEnded = false;
  #queue = new ByteQueue();
  #locator = new Locator(0);
  /** The position up to which the scan has been given bytes. */
  #scanLimit = 0;
  #scannedSinceDrop = 0;

  constructor(scan: ScanState, scanner: Scanner, input: ByteInput) {
    this.scan = scan;
    this.scanner = scanner;
    this.input = input;
    this.#queue.adoptRecycled();
    scan.tape = spareTape ?? scan.tape;
    spareTape = undefined;
  }

  get bytes(): Uint8Array<ArrayBuffer> {
    return this.#queue.bytes;
  }

  get start(): number {
    return this.#queue.start;
  }

  get end(): number {
    return this.#queue.end;
  }

  /** The offset up to which a reader may see the document. */
  get reached(): number {
    const { fault, stop, tokenStart, maxNumberLength } = this.scan;
    // If a number is too long, `stop` depends on how the input was split into chunks. Use the
    // position at which the number reached its length limit instead.
    const offset = this.base + (fault === $.NUMBER_TOO_LONG ? tokenStart + maxNumberLength : stop);
    return this.framing ? Math.min(offset, this.framing.hiddenFrom) : offset;
  }

  /** The kind of the unfinished token after the visible ones, or `NO_TOKEN_YET`. */
  get openKind(): number {
    const { framing, scan: { mode, expect, options } } = this;
    if (framing && framing.hiddenFrom !== Infinity) return framing.cutKind;
    if (mode === $.BETWEEN) return NO_TOKEN_YET;
    if (mode === $.IN_STRING) return expect <= $.EXPECT_ITEM ? $.STRING : $.KEY;
    if (mode < $.IN_LINE_COMMENT) return $.NUMBER;
    return options & $.EMIT_COMMENTS ? $.COMMENT : NO_TOKEN_YET;
  }

  /** Whether no value has begun yet. */
  get isAtStart(): boolean {
    const { expect, options, tapeLength } = this.scan;
    if (options & ($.ALLOW_MULTIPLE_VALUES | RECORDS)) return this.dropped + tapeLength === 0;
    // Don't test `tapeLength` here, because the tape may hold comments. This getter selects an
    // error message, which must not depend on whether comments are put on the tape.
    return expect === $.EXPECT_ROOT;
  }

  /**
   * Returns the next piece for `scanPiece`, or throws the error for the last scan's fault.
   * `NO_BYTES` means that buffered bytes, or the end of the input, remain to be scanned.
   * `undefined` means that there is nothing to scan.
   */
  fetch(): Uint8Array | undefined {
    if (this.scan.fault !== $.NO_FAULT && !this.framing?.recover()) throw this.faultError();
    if (this.hasEnded) return undefined;
    if (this.#scanLimit < this.end) return NO_BYTES;
    return this.input.take() ?? (this.input.isDone ? NO_BYTES : undefined);
  }

  /** Whether to `drop` before scanning `piece`. If not, the buffered bytes keep their positions. */
  needsDrop(piece: Uint8Array): boolean {
    return this.#scannedSinceDrop >= DROP_EVERY || piece.length > this.bytes.length - this.end;
  }

  /**
   * Drops old tokens and bytes. Returns how far the tape has shifted, which may be 0.
   *
   * @param taken The tape position of the first token that the reader has not taken.
   * @param needed The offset of the first byte that must stay, with its line and column.
   * @param kept The offset of the first byte that must stay, but needs no line or column.
   */
  drop(taken: number, needed: number, kept: number): number {
    const { scan, base, framing } = this;
    // Shift the tape only if at least half of it is dropped, so a long lookahead takes linear time.
    const count = taken * 2 >= scan.tapeLength ? taken : 0;
    this.trail.beforeDrop(taken, count);
    if (taken < scan.tapeLength) needed = Math.min(needed, base + startAt(scan.tape, taken));
    if (framing) needed = Math.min(needed, framing.hiddenFrom, framing.keptFrom);
    scan.dropTape(count);
    this.dropped += count;
    this.visible -= count;

    const anchor = this.#locator.moveAnchor(this.#stopPlace, needed);
    let keep = Math.min(kept, anchor - QUOTED_SIZE) - base;
    if (this.openKind === $.KEY && scan.tokenStart < keep && !this.trail.saveOpenKey()) {
      keep = scan.tokenStart;
    }
    // Without `| 0` the position stays a double, which triples Bun's time in the portable scan.
    this.#queue.start = Math.max(keep, this.start) | 0;
    this.input.repairs?.forget(base + this.start);
    this.#scannedSinceDrop = 0;
    return count;
  }

  /** Appends the piece that `fetch` returned, and scans as much as the framing allows. */
  scanPiece(piece: Uint8Array): void {
    const { scan, framing } = this;
    if (this.end === 0) this.#locator = new Locator(this.base = this.input.skipped ?? 0);
    if (piece !== NO_BYTES) this.#append(piece);
    else this.hasEnded = this.#scanLimit === this.end;

    const allowed = framing ? framing.beforeScan() : Infinity;
    const from = scan.stop;
    const wanted = Math.max(from + Math.min(allowed, $.MAX_INPUT), this.#scanLimit + 1);
    this.#scanLimit = allowed === 0 ? this.end : Math.min(wanted, this.end) | 0;
    if (this.hasEnded) this.#scanEndOfInput();
    else if (allowed > 0) {
      this.scanner(scan, this.bytes, wholeSequencesEnd(this.bytes, from, this.#scanLimit));
      // If the bytes end in a bad word such as "Na", the error's hint depends on whether "NaN" is
      // coming. Clear the fault, so that the next scan finds the fault again with more input.
      if (needsMoreForHint(scan, this.bytes, this.end)) scan.fault = $.NO_FAULT;
    }
    this.#scannedSinceDrop += scan.stop - from;
    this.visible = framing ? framing.afterScan() : scan.tapeLength;
  }

  /**
   * An alternative to `scanPiece` for a piece of a string that the reader has checked and consumed
   * itself (see `TextReader` in token_cursor.ts). Buffers only the last `QUOTED_SIZE` bytes. All
   * earlier bytes must have been scanned, and all tokens dropped.
   */
  skipText(piece: Uint8Array): void {
    const { scan } = this;
    const skipped = piece.length - QUOTED_SIZE;
    this.#queue.start = this.end;
    this.#append(piece.subarray(skipped));
    this.base += skipped;
    scan.shiftBytes(skipped);
    scan.stop = this.#scanLimit = this.end;
    scan.column += piece.length;
    this.#locator.moveAnchor(this.#stopPlace, Infinity);
  }

  /** Makes the scan expect a root value at the position `at`, which may be before `scan.stop`. */
  restartAt(at: number): void {
    const { scan } = this;
    const { line, column } = this.locate(this.base + at);
    this.#scannedSinceDrop += Math.max(0, at - scan.stop);
    this.hasEnded &&= at === this.end;
    scan.restart(this.#scanLimit = at);
    scan.line = line;
    scan.column = column;
  }

  /** Removes all tokens, including those that the reader has seen. */
  clearTape(): void {
    this.dropped += this.scan.tapeLength;
    this.scan.cutTape(this.visible = 0);
    this.trail.reset();
  }

  /** Frees the buffers for reuse by another window. This window must not be read afterwards. */
  close(): void {
    if (this.scan.tape.length <= 8 * $.MAX_INPUT) spareTape = this.scan.tape;
    this.#queue.recycle();
  }

  /** The line and column of an offset in the window. */
  locate(offset: number): Place {
    const stop = this.#stopPlace;
    if (offset >= stop.offset) return placeAfter(stop, offset, this.bytes, this.base);
    return this.#locator.locate(offset, this.bytes, this.base);
  }

  /** Creates the error for the scan's fault. This moves the trail to the end of the tape. */
  faultError(preface?: string): Error {
    return faultError(this, this.trail.pathOfNext(this.scan.tapeLength), preface);
  }

  get #stopPlace(): Place {
    const { stop, line, column } = this.scan;
    return { offset: this.base + stop, line, column };
  }

  #append(piece: Uint8Array): void {
    const oldStart = this.start;
    this.#queue.push(piece);
    const shift = oldStart - this.start;
    this.base += shift;
    this.#scanLimit -= shift;
    this.scan.shiftBytes(shift);
  }

  #scanEndOfInput(): void {
    const { scan, end } = this;
    const cut = wholeSequencesEnd(this.bytes, scan.stop, end);
    if (scan.stop === end) {
      scanEnd(scan);
      if (scan.mode === $.BETWEEN && mayEnd(scan)) return;
    } else {
      this.scanner(scan, this.bytes, cut);
      if (scan.fault !== $.NO_FAULT) return;
    }
    const isBadUtf8 = cut < end && !allowsNonAscii(scan, cut);
    scan.fault = isBadUtf8 ? $.BAD_UTF8 : TRUNCATED;
    scan.faultAt = isBadUtf8 ? cut : end;
  }
}

/** Whether the input may end here, given that the scan is between tokens. */
function mayEnd({ expect, options }: ScanState): boolean {
  if (expect === $.EXPECT_END || expect === $.EXPECT_SEPARATOR) return true;
  return expect === $.EXPECT_ROOT && (options & ($.ALLOW_MULTIPLE_VALUES | RECORDS)) !== 0;
}

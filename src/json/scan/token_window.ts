import { QUOTE } from "../../bytes/ascii.ts";
import { ByteQueue, NO_BYTES } from "../../bytes/byte_queue.ts";
import { wholeSequencesEnd } from "../../bytes/utf8.ts";
import * as $ from "../../kernels/codes.ts";
import { scanEnd } from "../../kernels/portable/scan.ts";
import type { ScanState } from "../../kernels/scan_state.ts";
import { type Path, SHOWN_KEY_LENGTH } from "../location.ts";
import { decodeString } from "./text/decode_string.ts";
import { RECORDS, takesText, TRUNCATED } from "./errors/explain_fault.ts";
import { faultError, type FaultScene } from "./errors/faults.ts";
import { Locator, type Place, placeAfter } from "./errors/locator.ts";
import type { ByteInput } from "./byte_input.ts";
import { endAt, following, kindAt, preceding, startAt } from "./tape.ts";
import { Trail, type TrailMark } from "./trail.ts";

/** The kernel that checks `bytes` from `state.stop` to `end`, and adds their tokens to the tape. */
export type Scanner = (state: ScanState, bytes: Uint8Array, end: number) => void;

/** Decides which parts of the input are JSON, and when a reader may see them. */
export interface Framing {
  /** Before a scan: passes over what is not JSON, and says how many bytes the scan may take. */
  admit(window: TokenWindow): number;
  /** After a scan: shows or withholds its tokens, and may forgive its fault. */
  review(window: TokenWindow): void;
  /** Once all that was shown has been read: gets past the scan's fault, or returns false. */
  recover(window: TokenWindow): boolean;
}

/** What `fetch` found. */
export const STARVED = 0;
export const READY = 1;
export const ENDED = 2;

/** The kind of a token that has not begun yet. */
export const NO_TOKEN_YET = -1;

/** This much stays in the window before what is needed, for errors to quote. */
export const QUOTED_SIZE = 256;
/** Dropping tokens costs more than a small piece does, so it waits for this many bytes. */
const DROP_EVERY = 16384;
/** An escape spells a unit of a key in six bytes. */
const SHOWN_KEY_SIZE = (SHOWN_KEY_LENGTH + 2) * 6;

/** Allocating a tape costs more than a small document does, so a finished window leaves its own. */
let spareTape: Int32Array | undefined;

/**
 * A sliding window over a document: a stretch of its bytes, and the tape of the tokens there. The
 * tape holds only what is right, and a fault is thrown by the `fetch` after it, so all that came
 * before a fault is delivered first. An *offset* counts from the start of the document, and a
 * *position* from the start of `bytes` or of the tape.
 */
export class TokenWindow implements FaultScene {
  readonly scan: ScanState;
  readonly supply: ByteInput;
  readonly scanner: Scanner;
  /** Whether errors may point to the options for reading. */
  readonly hasOptions: boolean;
  bytes: Uint8Array<ArrayBuffer> = NO_BYTES;
  /** The offset of `bytes[0]`. */
  base = 0;
  /** Where the tokens end that a reader may see. */
  shown = 0;
  /** How far the tape has moved, so that `dropped + position` names a token for good. */
  dropped = 0;
  /** The offset of the last thing so far that `JSON.parse` would refuse. */
  lastOdd = -1;
  /** The supply has given its all. */
  hasEnded = false;
  #framing: Framing | undefined;
  #queue = new ByteQueue();
  #trail = new Trail(0);
  #locator = new Locator(0);
  #piece: Uint8Array | undefined;
  /** The position up to which the scan has been given bytes. */
  #offered = 0;
  #withheldFrom = Infinity;
  /** The kind of a token that is withheld only in its end, and so seems unfinished. */
  #withheldKind = NO_TOKEN_YET;
  #keptFrom = Infinity;
  #sinceDrop = 0;

  constructor(scan: ScanState, scanner: Scanner, supply: ByteInput, how: {
    hasOptions: boolean;
    framing?: Framing | undefined;
  }) {
    this.scan = scan;
    this.scanner = scanner;
    this.supply = supply;
    this.hasOptions = how.hasOptions;
    this.#framing = how.framing;
    this.#queue.adoptRecycled();
    scan.tape = spareTape ?? scan.tape;
    spareTape = undefined;
  }

  /** The positions between which `bytes` holds the document. */
  get start(): number {
    return this.#queue.start;
  }

  get end(): number {
    return this.#queue.end;
  }

  /** The offset up to which a reader may see the document. */
  get reached(): number {
    const { fault, stop, tokenStart, maxNumberLength } = this.scan;
    // How far the scan got into a number that is too long depends on the chunks.
    const at = fault === $.NUMBER_TOO_LONG ? tokenStart + maxNumberLength : stop;
    return Math.min(this.base + at, this.#withheldFrom);
  }

  /** The kind of the token that the scan stopped inside, if a reader may see one. */
  get openKind(): number {
    const { mode, expect, options } = this.scan;
    if (this.#withheldFrom !== Infinity) return this.#withheldKind;
    if (mode === $.BETWEEN) return NO_TOKEN_YET;
    if (mode === $.IN_STRING) return expect <= $.EXPECT_ITEM ? $.STRING : $.KEY;
    if (mode < $.IN_LINE_COMMENT) return $.NUMBER;
    return options & $.EMIT_COMMENTS ? $.COMMENT : NO_TOKEN_YET;
  }

  get isAtStart(): boolean {
    return this.dropped + this.scan.tapeLength === 0;
  }

  /** Whether `drop` should come before `scanOn`. Only after a `drop` do the bytes move. */
  get isCrowded(): boolean {
    const room = this.bytes.length - this.#queue.end;
    return this.#sinceDrop >= DROP_EVERY || (this.#piece?.length ?? 0) > room;
  }

  /** Gets more for `scanOn`, if there is any. Throws the last scan's fault. */
  fetch(): typeof STARVED | typeof READY | typeof ENDED {
    if (this.scan.fault !== $.NO_FAULT && !this.#framing?.recover(this)) throw this.faultError();
    if (this.hasEnded) return ENDED;
    if (this.#offered < this.#queue.end) return READY;
    this.#piece = this.supply.take();
    return this.#piece !== undefined || this.supply.isDone ? READY : STARVED;
  }

  /** Scans what `fetch` got. */
  scanOn(): void {
    const { scan } = this;
    const piece = this.#piece;
    if (this.#queue.end === 0) this.#locator = new Locator(this.base = this.supply.skipped ?? 0);
    if (piece) this.#append(piece);
    else this.hasEnded = this.#offered === this.#queue.end;

    const allowed = this.#framing ? this.#framing.admit(this) : Infinity;
    const from = scan.stop;
    const wanted = Math.max(from + Math.min(allowed, $.MAX_INPUT), this.#offered + 1);
    this.#offered = allowed === 0 ? this.#queue.end : Math.min(wanted, this.#queue.end) | 0;
    if (this.hasEnded) this.#scanLast();
    else if (allowed > 0) {
      this.scanner(scan, this.bytes, wholeSequencesEnd(this.bytes, from, this.#offered));
    }
    this.#sinceDrop += scan.stop - from;
    if (scan.oddAt >= 0) this.lastOdd = this.base + scan.oddAt;
    if (this.#framing) this.#framing.review(this);
    else this.shown = scan.tapeLength;
  }

  /**
   * Lets go of the tokens before `read`, and of the bytes before the offsets `unread` and `kept`.
   * Returns how far the tape has moved.
   */
  drop(read: number, unread: number, kept: number): number {
    const { scan, base } = this;
    // Moving the rest only when it is the smaller part keeps a long look ahead linear.
    const count = read * 2 >= scan.tapeLength ? read : 0;
    this.#trail.letGo(scan.tape, this.bytes, read, count);
    if (read < scan.tapeLength) unread = Math.min(unread, base + startAt(scan.tape, read));
    unread = Math.min(unread, this.#withheldFrom, this.#keptFrom);
    if (count > 0) scan.dropTape(count);
    this.dropped += count;
    this.shown -= count;

    let keep = Math.min(kept, this.#locator.moveOn(this.#stopPlace, unread) - QUOTED_SIZE) - base;
    if (this.openKind === $.KEY && scan.tokenStart < keep) keep = this.#passKey(keep);
    // A position that has met Infinity stays a double, which triples Bun's time in the portable scan.
    this.#queue.start = Math.max(keep, this.#queue.start) | 0;
    this.supply.repairs?.forget(base + this.#queue.start);
    this.#sinceDrop = 0;
    return count;
  }

  /** Gives up the storage, after a last `drop`. */
  close(): void {
    if (this.scan.tape.length <= 8 * $.MAX_INPUT) spareTape = this.scan.tape;
    this.#queue.recycle();
    this.bytes = NO_BYTES;
  }

  /** The first `length` steps of the path that holds once the tokens before `end` are taken. */
  path(end: number, length: number): Path {
    this.#trail.advance(this.scan.tape, end);
    return this.#trail.path(this.scan.tape, this.bytes, length);
  }

  /** The path of the value that comes next at `position`. Positions must be asked for in order. */
  pathOfNext(position: number): Path {
    this.#trail.advance(this.scan.tape, position);
    return this.#trail.pathOfNext(this.scan.tape, this.bytes);
  }

  /** Lets the paths of the value at `position` be asked for again, after `rewind`. */
  mark(position: number): TrailMark {
    this.#trail.advance(this.scan.tape, position);
    return this.#trail.mark();
  }

  rewind(mark: TrailMark): void {
    this.#trail.rewind(mark);
  }

  /** False if no quote stands at or after the token at `position`, as in a table of numbers. */
  mayHaveKeyFrom(position: number): boolean {
    const start = position < this.shown ? startAt(this.scan.tape, position) : this.end;
    return this.bytes.subarray(Math.max(start, this.start), this.end).includes(QUOTE);
  }

  locate(offset: number): Place {
    const stop = this.#stopPlace;
    if (offset >= stop.offset) return placeAfter(stop, offset, this.bytes, this.base);
    return this.#locator.locate(offset, this.bytes, this.base);
  }

  /** The error for the scan's fault. No path before that may be asked for afterwards. */
  faultError(preface?: string): Error {
    return faultError(this, this.pathOfNext(this.scan.tapeLength), preface);
  }

  // What follows is for a framing.

  /** The position of the current record's first token, or where that would be. */
  get recordBegins(): number {
    const { tape, tapeLength, recordTape, mode, tokenStart, stop } = this.scan;
    if (recordTape < tapeLength) return startAt(tape, recordTape);
    return mode === $.BETWEEN ? stop : tokenStart;
  }

  /** Has all that was scanned belong to records that are over. */
  endRecord(): void {
    const { scan } = this;
    scan.recordTape = scan.tapeLength;
    scan.recordStart = scan.stop;
    scan.recordLine = scan.line;
  }

  /** Visits the tokens from `position` on, until `visit` returns true. Says whether it did. */
  someToken(position: number, visit: (kind: number, offset: number) => boolean): boolean {
    const { tape, tapeLength } = this.scan;
    for (let at = position; at < tapeLength; at = following(at)) {
      if (visit(kindAt(tape, at), this.base + startAt(tape, at))) return true;
    }
    return false;
  }

  get lastTokenKind(): number {
    return kindAt(this.scan.tape, preceding(this.scan.tapeLength));
  }

  /** The position just past the last token. */
  get lastTokenEnd(): number {
    return endAt(this.scan.tape, preceding(this.scan.tapeLength));
  }

  /** Keeps the bytes from `offset` on, whatever the reader needs. `Infinity` lets them go. */
  keepFrom(offset: number): void {
    this.#keptFrom = offset;
  }

  showAll(): void {
    this.shown = this.scan.tapeLength;
    this.#withheldFrom = Infinity;
  }

  /** Shows the tokens before `position`, and the bytes before the position `at`. */
  showUpTo(position: number, at: number): void {
    this.shown = position;
    this.#withheldFrom = this.base + at;
    this.#withheldKind = NO_TOKEN_YET;
  }

  /** Shows all but the end of the root, so that it is not yet whole. */
  showAllButLast(): void {
    const { tape, tapeLength, recordTape } = this.scan;
    // If it is withheld already, only comments have come since.
    if (this.#withheldFrom !== Infinity && recordTape <= this.shown) return;
    let last = preceding(tapeLength);
    while (last >= this.shown && kindAt(tape, last) === $.COMMENT) last = preceding(last);
    if (last < this.shown) return;
    // In smaller chunks, a reader would have seen a string begin, and every digit of a number.
    const kind = kindAt(tape, last);
    this.showUpTo(last, endAt(tape, last) - (kind === $.NUMBER ? 0 : 1));
    if (kind === $.STRING || kind === $.NUMBER) this.#withheldKind = kind;
  }

  /** The error for the scan's fault, in a root that begins with the first token withheld. */
  withheldError(): Error {
    const { tape, tapeLength } = this.scan;
    const trail = new Trail(this.shown);
    trail.advance(tape, tapeLength);
    return faultError(this, trail.pathOfNext(tape, this.bytes));
  }

  /** Forgets the tokens that are withheld. */
  discardWithheld(): void {
    this.scan.cutTape(this.shown);
    this.#withheldFrom = Infinity;
  }

  /** Forgets all tokens, seen or not. */
  discardAll(): void {
    this.dropped += this.scan.tapeLength;
    this.shown = 0;
    this.#trail = new Trail(0);
    this.discardWithheld();
  }

  /** Has the scan start afresh at the position `at`, which may lie behind it. */
  restartAt(at: number): void {
    const { scan } = this;
    const { line, column } = this.locate(this.base + at);
    this.#sinceDrop += Math.max(0, at - scan.stop);
    this.hasEnded &&= at === this.#queue.end;
    scan.restart(this.#offered = at);
    scan.line = line;
    scan.column = column;
  }

  get #stopPlace(): Place {
    const { stop, line, column } = this.scan;
    return { offset: this.base + stop, line, column };
  }

  /** A key that is passed over is needed only for errors, which show its start. */
  #passKey(keep: number): number {
    const { tokenStart, stop, tapeLength } = this.scan;
    if (this.#trail.hasClipped(tapeLength)) return keep;
    if (stop - tokenStart <= SHOWN_KEY_SIZE) return tokenStart;
    this.#trail.clipKey(tapeLength, decodeString(this.bytes, tokenStart + 1, stop, true));
    return keep;
  }

  #append(piece: Uint8Array): void {
    const queue = this.#queue;
    const oldStart = queue.start;
    queue.push(piece);
    this.#piece = undefined;
    this.bytes = queue.bytes;
    const shift = oldStart - queue.start;
    if (shift === 0) return;
    this.base += shift;
    this.#offered -= shift;
    this.scan.shiftBytes(shift);
  }

  #scanLast(): void {
    const { scan, end } = this;
    if (scan.stop === end) {
      scanEnd(scan);
      if (scan.mode === $.BETWEEN && mayEnd(scan)) return;
    }
    const cut = wholeSequencesEnd(this.bytes, scan.stop, end);
    const isStray = cut < end && !takesText(scan, cut);
    scan.fault = isStray ? $.BAD_UTF8 : TRUNCATED;
    scan.faultAt = isStray ? cut : end;
  }
}

function mayEnd({ expect, options }: ScanState): boolean {
  if (expect === $.EXPECT_END || expect === $.EXPECT_SEPARATOR) return true;
  return expect === $.EXPECT_ROOT &&
    (options & ($.ALLOW_MULTIPLE_VALUES | RECORDS)) !== 0;
}

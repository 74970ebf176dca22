import { CARRIAGE_RETURN, LINE_FEED } from "../../../bytes/ascii.ts";
import { isMarkAt } from "../../../bytes/utf8.ts";
import * as $ from "../../../kernels/codes.ts";
import { TRUNCATED } from "../../scan/errors/explain_fault.ts";
import { faultError, inputOffset, sizeError } from "../../scan/errors/faults.ts";
import { tokenAt, tokenBefore } from "../../scan/scanned_token.ts";
import type { TokenWindow } from "../../scan/token_window.ts";
import { Trail } from "../../scan/trail.ts";
import { BaseFraming } from "./base_framing.ts";
import { type ErrorPlace, EXCERPT_SIZE, excerptOf } from "./excerpt.ts";

/** Is called for each bad record that is skipped. */
export type RecordListener = (error: Error, at: ErrorPlace) => void;

/** The fault of a record that is too large to hold. The kernels never set it. */
const TOO_LARGE = -2;
/**
 * A scan's cost depends on the bytes that it is given, even if it fails at the first. So after a
 * fault it is given this many, and then twice as many each time.
 */
const FIRST_SCAN_SIZE = 256;
/** The white space after a record that may be held, beyond the limit, until the record ends. */
const MAX_PADDING = 1024 * 1024;

/** A bad record that is being skipped. */
interface BadRecord {
  /** `undefined` once it has been reported. */
  error: Error | undefined;
  line: number;
  offset: number;
}

/**
 * The framing of JSON Lines and of RFC 7464's sequences. The end of a root value is hidden until
 * its record has ended. With a listener the whole record is hidden, so that no part of a bad
 * record is delivered.
 */
export class RecordFraming extends BaseFraming {
  protected readonly listener: RecordListener | undefined;
  #limit: number;
  #scanSize = Infinity;
  #bad: BadRecord | undefined;

  constructor(window: TokenWindow, limit: number, listener: RecordListener | undefined) {
    super(window);
    this.#limit = limit;
    this.listener = listener;
  }

  beforeScan(): number {
    if (this.#bad && !this.#skip(this.#bad)) return 0;
    const scanSize = this.#scanSize;
    this.#scanSize *= 2;
    if (!this.listener) return scanSize;
    // Stop just past the limit: a record that ends inside a scan is never measured.
    const { expect, stop } = this.window.scan;
    const size = expect === $.EXPECT_END ? 0 : Math.max(stop - this.#recordStart, 0);
    return Math.max(1, Math.min(scanSize, this.#limit + 1 - size));
  }

  afterScan(): number {
    const { window } = this, { scan } = window;
    if (scan.fault === $.BAD_TOKEN) this.#skipByteOrderMark();
    else if (scan.fault === $.NO_FAULT && window.hasEnded) checkLastRecord(window);
    if (this.isTooLarge()) {
      scan.fault = TOO_LARGE;
      scan.faultAt = scan.stop;
    } else if (scan.expect === $.EXPECT_SEPARATOR) {
      // The line break has ended the record, so a live stream need not wait for the next one.
      scan.recordTape = scan.tapeLength;
      scan.recordStart = scan.stop;
      scan.recordLine = scan.line;
    }
    if (this.#bad || (window.hasEnded && scan.fault === $.NO_FAULT)) return this.showAll();
    if (this.listener) return this.hide(scan.recordTape, this.#recordStart);
    return scan.expect === $.EXPECT_END ? this.#hideEndOfRoot() : this.showAll();
  }

  recover(): boolean {
    const { window } = this, { scan, input, visible } = window;
    const offset = window.base + this.#recordStart;
    const tooLarge = scan.fault === TOO_LARGE &&
      sizeError(input, inputOffset(input, offset), this.#limit);
    if (!this.listener) {
      if (tooLarge) throw tooLarge;
      return false;
    }
    // The window's own trail must not enter tokens that are about to be removed.
    const error = tooLarge ||
      faultError(window, new Trail(window, visible).pathOfNext(scan.tapeLength));
    this.#bad = { error, line: scan.recordLine + 1, offset };
    this.#scanSize = FIRST_SCAN_SIZE;
    scan.cutTape(visible);
    this.showAll();
    this.keptFrom = offset;
    window.restartAt(scan.faultAt);
    if (window.hasEnded) this.#skip(this.#bad);
    return true;
  }

  /** Whether more of the current record would have to be held than the limit allows. */
  protected isTooLarge(): boolean {
    const { expect, stop, tapeLength } = this.window.scan;
    const limit = this.listener ? this.#recordStart + this.#limit : Infinity;
    if (expect < $.EXPECT_END) return stop > limit;
    if (this.window.visible === tapeLength) return false;
    const { end } = tokenBefore(this.window.scan);
    return end > limit || stop - end > this.#limit + MAX_PADDING;
  }

  /** The position of the current record's first token, or where that would be. */
  get #recordStart(): number {
    const { tapeLength, recordTape, mode, tokenStart, stop } = this.window.scan;
    if (recordTape < tapeLength) return tokenAt(this.window.scan, recordTape).start;
    return mode === $.BETWEEN ? stop : tokenStart;
  }

  /** Hides the last byte of the root value, so that the reader sees it as unfinished. */
  #hideEndOfRoot(): number {
    const { scan, visible } = this.window;
    // If the end is hidden already, only comments have come since.
    if (this.hiddenFrom !== Infinity && scan.recordTape <= visible) return visible;
    let after = scan.tapeLength;
    while (after > visible && tokenBefore(scan, after).kind === $.COMMENT) {
      after = tokenBefore(scan, after).position;
    }
    if (after <= visible) return visible;
    // In smaller chunks, a reader would have seen a string begin, and every digit of a number.
    const { kind, end, position } = tokenBefore(scan, after);
    if (kind === $.NUMBER) return this.hide(position, end, kind);
    return this.hide(position, end - 1, kind === $.STRING ? kind : undefined);
  }

  /** Joined files may each begin with a byte-order mark. */
  #skipByteOrderMark(): void {
    const { window } = this, { scan } = window;
    const { expect, faultAt: at, column, stop } = scan;
    const isBetweenRecords = expect === $.EXPECT_ROOT || expect === $.EXPECT_SEPARATOR;
    if (!isBetweenRecords || !isMarkAt(window.bytes, at)) return;
    window.restartAt(at + 3);
    scan.expect = expect;
    scan.column = column + at - stop;
    this.#scanSize = FIRST_SCAN_SIZE;
  }

  /**
   * Moves on to the next separator, and returns false if none has arrived. Reports the record as
   * soon as its excerpt is complete.
   */
  #skip(bad: BadRecord): boolean {
    const { window } = this, { scan, bytes } = window;
    const found = bytes.subarray(0, window.end).indexOf(scan.separator, scan.stop);
    let end = found < 0 ? window.end : found;
    window.restartAt(end);
    const start = bad.offset - window.base;
    const isOver = found >= 0 || window.hasEnded;
    if (isOver) this.#bad = undefined;
    const { error, line } = bad;
    if (error && (isOver || end - start > EXCERPT_SIZE + 2)) {
      if (isOver && end > start && bytes[end - 1] === LINE_FEED) end--;
      if (isOver && end > start && bytes[end - 1] === CARRIAGE_RETURN) end--;
      bad.error = undefined;
      this.keptFrom = Infinity;
      this.listener!(error, { line, text: excerptOf(bytes, start, end) });
    }
    return isOver;
  }
}

/** In a sequence, a number or literal with no white space after it may have been cut. */
function checkLastRecord({ scan, end }: TokenWindow): void {
  if (!(scan.options & $.RECORD_SEQUENCE) || scan.expect !== $.EXPECT_END) return;
  const last = tokenBefore(scan);
  if (last.kind < $.NUMBER || last.kind > $.NULL || last.end < end) return;
  scan.fault = TRUNCATED;
  scan.faultAt = end;
}

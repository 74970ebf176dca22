import { isMarkAt } from "../../../bytes/utf8.ts";
import * as $ from "../../../kernels/codes.ts";
import { TRUNCATED } from "../../scan/errors/explain_fault.ts";
import { inputOffset, sizeError } from "../../scan/errors/faults.ts";
import { tokenAt, tokenBefore } from "../../scan/scanned_token.ts";
import { Framing, type TokenWindow } from "../../scan/token_window.ts";
import type { RecordSkipper } from "./record_skipper.ts";

/** The `scan.fault` code for a record too large to hold. Only this file sets it, never the scan. */
const RECORD_TOO_LARGE = -2;
/**
 * A scan takes time for every byte that it is given, even if the first byte is invalid. So after a
 * bad record, the next scan gets only this many bytes, and each later scan twice as many.
 */
const FIRST_SCAN_SIZE = 256;
/** The white space after a record's value may exceed `maxValueSize` by this many bytes. */
const MAX_PADDING = 1024 * 1024;

/**
 * Splits the input into records, for JSON Lines and for RFC 7464's sequences. The reader does not
 * see the end of a value until its record has ended, so `{} junk` never yields `{}`. With a
 * `RecordSkipper` (the option `onError`), the whole record is hidden until it has ended, so that no
 * part of a bad record is delivered.
 */
export class RecordFraming extends Framing {
  protected readonly skipper: RecordSkipper | undefined;
  #limit: number;
  #scanSize = Infinity;

  constructor(window: TokenWindow, limit: number, skipper: RecordSkipper | undefined) {
    super(window);
    this.#limit = limit;
    this.skipper = skipper;
  }

  beforeScan(): number {
    if (this.skipper?.isSkipping && !this.#skip(this.skipper)) return 0;
    const scanSize = this.#scanSize;
    this.#scanSize *= 2;
    if (!this.skipper) return scanSize;
    // A record's size is checked only between scans, so stop this scan one byte past the limit.
    const { expect, stop } = this.window.scan;
    const size = expect === $.EXPECT_END ? 0 : Math.max(stop - this.#recordStart, 0);
    return Math.max(1, Math.min(scanSize, this.#limit + 1 - size));
  }

  afterScan(): number {
    const { window } = this, { scan } = window;
    if (scan.fault === $.BAD_TOKEN) this.#skipByteOrderMark();
    else if (scan.fault === $.NO_FAULT && window.hasEnded) checkLastRecord(window);
    if (this.isTooLarge()) {
      scan.fault = RECORD_TOO_LARGE;
      scan.faultAt = scan.stop;
    } else if (scan.expect === $.EXPECT_SEPARATOR) {
      // In a sequence, a line feed after the value ends the record. Don't wait for the next U+001E.
      scan.recordTape = scan.tapeLength;
      scan.recordStart = scan.stop;
      scan.recordLine = scan.line;
    }
    const isAtEnd = window.hasEnded && scan.fault === $.NO_FAULT;
    if (isAtEnd || this.skipper?.isSkipping) return this.showAll();
    if (this.skipper) return this.hide(scan.recordTape, this.#recordStart);
    return scan.expect === $.EXPECT_END ? this.#hideEndOfRoot() : this.showAll();
  }

  recover(): boolean {
    const { window, skipper } = this, { scan, input } = window;
    const offset = window.base + this.#recordStart;
    const tooLarge = scan.fault === RECORD_TOO_LARGE
      ? sizeError(input, inputOffset(input, offset), this.#limit)
      : undefined;
    if (!skipper) {
      if (tooLarge) throw tooLarge;
      return false;
    }
    skipper.begin(window, offset, tooLarge);
    this.#scanSize = FIRST_SCAN_SIZE;
    this.showAll();
    this.keptFrom = offset;
    if (window.hasEnded) this.#skip(skipper);
    return true;
  }

  /** Whether more of the current record would have to be held than the limit allows. */
  protected isTooLarge(): boolean {
    const { expect, stop, tapeLength } = this.window.scan;
    const limit = this.skipper ? this.#recordStart + this.#limit : Infinity;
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

  /** Hides the end of the root value, so that the reader sees the value as unfinished. */
  #hideEndOfRoot(): number {
    const { scan, visible } = this.window;
    // If the end is already hidden, only comments have been scanned since.
    if (this.hiddenFrom !== Infinity && scan.recordTape <= visible) return visible;
    let after = scan.tapeLength;
    while (after > visible && tokenBefore(scan, after).kind === $.COMMENT) {
      after = tokenBefore(scan, after).position;
    }
    if (after <= visible) return visible;
    // Hide the last token, but leave visible what the reader would have seen if the input had come
    // in smaller chunks: a string up to its closing quote, or every digit of a number.
    const { kind, end, position } = tokenBefore(scan, after);
    if (kind === $.NUMBER) return this.hide(position, end, kind);
    return this.hide(position, end - 1, kind === $.STRING ? kind : undefined);
  }

  /** Skips a byte-order mark between records, which concatenated files may have. */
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

  /** Skips more of a bad record. Returns whether its end was reached. */
  #skip(skipper: RecordSkipper): boolean {
    skipper.skip(this.window);
    this.keptFrom = skipper.keptFrom;
    return !skipper.isSkipping;
  }
}

/**
 * Sets a fault if an RFC 7464 sequence ends in a number or a literal with no white space after it,
 * since that value may be truncated.
 */
function checkLastRecord({ scan, end }: TokenWindow): void {
  if (!(scan.options & $.RECORD_SEQUENCE) || scan.expect !== $.EXPECT_END) return;
  const last = tokenBefore(scan);
  if (last.kind < $.NUMBER || last.kind > $.NULL || last.end < end) return;
  scan.fault = TRUNCATED;
  scan.faultAt = end;
}

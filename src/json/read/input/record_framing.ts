import { isMarkAt } from "../../../bytes/utf8.ts";
import { CARRIAGE_RETURN, LINE_FEED } from "../../../bytes/ascii.ts";
import * as $ from "../../../kernels/codes.ts";
import { TRUNCATED } from "../../scan/errors/explain_fault.ts";
import { inputOffset, sizeError } from "../../scan/errors/faults.ts";
import type { Framing, TokenWindow } from "../../scan/token_window.ts";
import { type ErrorPlace, EXCERPT_SIZE, excerptOf } from "./excerpt.ts";

/** Hears of each record that is passed over. */
export type RecordListener = (error: Error, at: ErrorPlace) => void;

/** The fault of a record that is too large to hold, which no kernel can know. */
const TOO_LARGE = -2;
/**
 * A scan costs as much as it is given, however soon it fails. So after a fault it is given this
 * much, and then twice as much each time.
 */
const FIRST_ALLOWANCE = 256;
/** The white space that is held after a record, beyond its limit, while its end is awaited. */
const MAX_PADDING = 1024 * 1024;

/** A bad record that is being passed over. */
interface BadRecord {
  /** Gone once it has been reported. */
  error: Error | undefined;
  line: number;
  offset: number;
}

/**
 * The framing of JSON Lines and of RFC 7464's sequences. A root is not whole until its record has
 * ended. With a listener, no part of a record is shown before then, so a bad one leaves no trace.
 */
export class RecordFraming implements Framing {
  #listener: RecordListener | undefined;
  #limit: number;
  #allowance = Infinity;
  #bad: BadRecord | undefined;

  constructor(limit: number, listener: RecordListener | undefined) {
    this.#limit = limit;
    this.#listener = listener;
  }

  admit(window: TokenWindow): number {
    if (this.#bad && !this.#passOver(window, this.#bad)) return 0;
    const allowance = this.#allowance;
    this.#allowance *= 2;
    if (!this.#listener) return allowance;
    // No record that is too large may end inside a scan, where it would go unseen.
    const size = window.scan.expect === $.EXPECT_END ? 0 : window.scan.stop - window.recordBegins;
    return Math.max(1, Math.min(allowance, this.#limit + 1 - Math.max(size, 0)));
  }

  review(window: TokenWindow): void {
    const { scan } = window;
    if (scan.fault === $.BAD_TOKEN) this.#forgiveMark(window);
    else if (scan.fault === $.NO_FAULT && window.hasEnded) checkLastRecord(window);
    if (this.#isTooLarge(window)) {
      scan.fault = TOO_LARGE;
      scan.faultAt = scan.stop;
    } else if (scan.expect === $.EXPECT_SEPARATOR) {
      // The line break has ended the record, so a live stream need not wait for the next one.
      window.endRecord();
    }
    if (this.#bad || (window.hasEnded && scan.fault === $.NO_FAULT)) window.showAll();
    else if (this.#listener) window.showUpTo(scan.recordTape, window.recordBegins);
    else if (scan.expect === $.EXPECT_END) window.showAllButLast();
    else window.showAll();
  }

  recover(window: TokenWindow): boolean {
    const { scan, supply, base } = window;
    const begins = window.recordBegins;
    const tooLarge = scan.fault === TOO_LARGE &&
      sizeError(supply, inputOffset(supply, base + begins), this.#limit);
    if (!this.#listener) {
      if (tooLarge) throw tooLarge;
      return false;
    }
    const offset = base + begins;
    this.#bad = { error: tooLarge || window.withheldError(), line: scan.recordLine + 1, offset };
    this.#allowance = FIRST_ALLOWANCE;
    window.discardWithheld();
    window.keepFrom(offset);
    window.restartAt(scan.faultAt);
    if (window.hasEnded) this.#passOver(window, this.#bad);
    return true;
  }

  #isTooLarge(window: TokenWindow): boolean {
    const { expect, stop, tapeLength } = window.scan;
    if (expect < $.EXPECT_END) {
      return this.#listener !== undefined && stop - window.recordBegins > this.#limit;
    }
    if (window.shown === tapeLength) return false;
    const end = window.lastTokenEnd;
    if (this.#listener && end - window.recordBegins > this.#limit) return true;
    return stop - end > this.#limit + MAX_PADDING;
  }

  /** Files that were joined each bring their byte-order mark. */
  #forgiveMark(window: TokenWindow): void {
    const { scan, bytes } = window;
    const { expect, faultAt: at, column, stop } = scan;
    const isMark = isMarkAt(bytes, at);
    if (!isMark || (expect !== $.EXPECT_ROOT && expect !== $.EXPECT_SEPARATOR)) return;
    window.restartAt(at + 3);
    scan.expect = expect;
    scan.column = column + at - stop;
    this.#allowance = FIRST_ALLOWANCE;
  }

  /** Moves on to the next separator, and reports once the excerpt is in. False if none has come. */
  #passOver(window: TokenWindow, bad: BadRecord): boolean {
    const { scan, bytes, base } = window;
    const found = bytes.subarray(0, window.end).indexOf(scan.separator, scan.stop);
    let end = found < 0 ? window.end : found;
    window.restartAt(end);
    const start = bad.offset - base;
    const isOver = found >= 0 || window.hasEnded;
    if (isOver) this.#bad = undefined;
    const { error, line } = bad;
    if (error && (isOver || end - start > EXCERPT_SIZE + 2)) {
      if (isOver && end > start && bytes[end - 1] === LINE_FEED) end--;
      if (isOver && end > start && bytes[end - 1] === CARRIAGE_RETURN) end--;
      bad.error = undefined;
      window.keepFrom(Infinity);
      this.#listener!(error, { line, text: excerptOf(bytes, start, end) });
    }
    return isOver;
  }
}

/** In a sequence, a number or literal with no white space after it may have been cut. */
function checkLastRecord(window: TokenWindow): void {
  const { scan, end } = window;
  if (!(scan.options & $.RECORD_SEQUENCE) || scan.expect !== $.EXPECT_END) return;
  const kind = window.lastTokenKind;
  if (kind < $.NUMBER || kind > $.NULL || window.lastTokenEnd < end) return;
  scan.fault = TRUNCATED;
  scan.faultAt = end;
}

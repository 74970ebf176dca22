import { CARRIAGE_RETURN, LINE_FEED } from "../../../bytes/ascii.ts";
import { faultError } from "../../scan/errors/faults.ts";
import type { TokenWindow } from "../../scan/token_window.ts";
import { Trail } from "../../scan/trail.ts";
import { type ErrorPlace, EXCERPT_SIZE, excerptOf } from "./excerpt.ts";

/** Is called for each bad record that is skipped. */
export type RecordListener = (error: Error, at: ErrorPlace) => void;

/** Implements `onError` for records: skips a bad record, and reports it with its first bytes. */
export class RecordSkipper {
  isSkipping = false;
  #listener: RecordListener;
  /** The bad record, until it has been reported. */
  #bad: { error: Error; line: number; offset: number } | undefined;

  constructor(listener: RecordListener) {
    this.#listener = listener;
  }

  /** The offset from which the window must keep the bytes for the report. */
  get keptFrom(): number {
    return this.#bad?.offset ?? Infinity;
  }

  /**
   * Begins to skip the bad record at `offset`, and removes its tokens. `error` is the error to
   * report, and defaults to the scan's syntax error.
   */
  begin(window: TokenWindow, offset: number, error: Error | undefined): void {
    const { scan, visible } = window;
    // Compute the error's path with a temporary `Trail`. The window's own trail must not walk over
    // this record's tokens, because they are removed below.
    error ??= faultError(window, new Trail(window, visible).pathOfNext(scan.tapeLength));
    this.#bad = { error, line: scan.recordLine + 1, offset };
    this.isSkipping = true;
    scan.cutTape(visible);
    window.restartAt(scan.faultAt);
  }

  /** Moves the scan toward the next separator. Reports the record once its excerpt is complete. */
  skip(window: TokenWindow): void {
    const { scan, bytes } = window, bad = this.#bad;
    const found = bytes.subarray(0, window.end).indexOf(scan.separator, scan.stop);
    let end = found < 0 ? window.end : found;
    window.restartAt(end);
    const isOver = found >= 0 || window.hasEnded;
    this.isSkipping = !isOver;
    if (!bad) return;
    const start = bad.offset - window.base;
    if (!isOver && end - start <= EXCERPT_SIZE + 2) return;
    if (isOver && end > start && bytes[end - 1] === LINE_FEED) end--;
    if (isOver && end > start && bytes[end - 1] === CARRIAGE_RETURN) end--;
    this.#bad = undefined;
    this.#listener(bad.error, { line: bad.line, text: excerptOf(bytes, start, end) });
  }

  /**
   * Reports a line that has no JSON. The scan must be at the end of that line. `line` is either the
   * offset of the line's start, or a ready-made excerpt.
   */
  reportLine(window: TokenWindow, error: Error, line: number | string): void {
    const text = typeof line === "string" ? line : this.excerpt(window, line).replace(/\r$/, "");
    this.#listener(error, { line: window.scan.line + 1, text });
  }

  /** The text from `offset` to the scan's position, clipped to `EXCERPT_SIZE` bytes. */
  excerpt({ bytes, base, scan }: TokenWindow, offset: number): string {
    return excerptOf(bytes, offset - base, scan.stop);
  }
}

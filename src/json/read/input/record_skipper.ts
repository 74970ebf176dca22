import { CARRIAGE_RETURN, LINE_FEED } from "../../../bytes/ascii.ts";
import { faultError } from "../../scan/errors/faults.ts";
import type { TokenWindow } from "../../scan/token_window.ts";
import { Trail } from "../../scan/trail.ts";
import { type ErrorPlace, EXCERPT_SIZE, excerptOf } from "./excerpt.ts";

/** Is called for each bad record that is skipped. */
export type RecordListener = (error: Error, at: ErrorPlace) => void;

/** The option `onError` for records: skips a bad record, and reports it with its first bytes. */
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

  /** Removes the tokens of the bad record at `offset`. `error` defaults to the syntax error. */
  begin(window: TokenWindow, offset: number, error: Error | undefined): void {
    const { scan, visible } = window;
    // Use a temporary `Trail`: the window's trail must not record the tokens removed below.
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

  /** Reports a line with no JSON, once the scan is at its end. `line` is its offset or excerpt. */
  reportLine(window: TokenWindow, error: Error, line: number | string): void {
    const text = typeof line === "string" ? line : this.excerpt(window, line).replace(/\r$/, "");
    this.#listener(error, { line: window.scan.line + 1, text });
  }

  /** The text from `offset` to where the scan stands, clipped. */
  excerpt({ bytes, base, scan }: TokenWindow, offset: number): string {
    return excerptOf(bytes, offset - base, scan.stop);
  }
}

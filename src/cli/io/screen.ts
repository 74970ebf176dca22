import { encoder } from "../../bytes/utf8.ts";
import { printable } from "../printable.ts";
import { type Streams, writeAll } from "./descriptors.ts";

/** Work that is over sooner than this shows no progress. */
const QUIET_MILLISECONDS = 1000;
const REDRAW_MILLISECONDS = 200;
const UNITS = ["B", "kB", "MB", "GB", "TB"];

function showSize(bytes: number): string {
  let unit = 0;
  for (; bytes >= 999.5 && unit < UNITS.length - 1; unit++) bytes /= 1000;
  return `${bytes.toFixed(unit > 0 && bytes < 9.95 ? 1 : 0)} ${UNITS[unit]}`;
}

/** Standard error: messages, and on a terminal a progress line that is erased at the end. */
export class Screen {
  #streams: Streams;
  #drawAt: number;
  /** The length of the line of progress that is showing. */
  #shown = 0;
  /** Output has left the terminal's cursor inside a line. */
  #isInLine = false;

  constructor(streams: Streams) {
    this.#streams = streams;
    this.#drawAt = performance.now() + QUIET_MILLISECONDS;
  }

  /** Prints one line, whatever characters `message` holds. */
  say(message: string): void {
    const lead = this.#isInLine && this.#streams.isTerminal(this.#streams.stderr) ? "\n" : "";
    this.clearProgress(false);
    this.#write(`${lead}${printable(message)}\n`);
  }

  /** Shows how much has been read, if it is time to. */
  progress(bytes: number, total: number | undefined): void {
    const now = performance.now();
    if (now < this.#drawAt || this.#isInLine) return;
    if (!this.#streams.isTerminal(this.#streams.stderr)) return this.stopProgress();
    this.#drawAt = now + REDRAW_MILLISECONDS;
    const line = total !== undefined && bytes <= total
      ? `sluice: ${Math.floor(bytes / total * 100)}% of ${showSize(total)}`
      : `sluice: ${showSize(bytes)} read`;
    // With the cursor back at the start, what another program prints covers the line.
    this.#write(`${line.padEnd(this.#shown)}\r`);
    this.#shown = line.length;
  }

  stopProgress(): void {
    this.#drawAt = Infinity;
    this.clearProgress(this.#isInLine);
  }

  /** Erases the progress line before output goes to the terminal. That output may end mid-line. */
  clearProgress(endsInLine: boolean): void {
    if (this.#shown > 0) this.#write(`${" ".repeat(this.#shown)}\r`);
    this.#shown = 0;
    this.#isInLine = endsInLine;
  }

  #write(text: string): void {
    try {
      writeAll(this.#streams.stderr, encoder.encode(text));
    } catch {
      // Standard error itself failed, so only the exit status can report a problem.
    }
  }
}

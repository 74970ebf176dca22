import { encoder } from "../../bytes/utf8.ts";
import { printable } from "../printable.ts";
import { type Streams, writeAll } from "./descriptors.ts";

/** No progress is shown until the command has run for this long. */
const QUIET_MILLISECONDS = 1000;
const REDRAW_MILLISECONDS = 200;
const UNITS = ["B", "kB", "MB", "GB", "TB"];

function showSize(bytes: number): string {
  let unit = 0;
  for (; bytes >= 999.5 && unit < UNITS.length - 1; unit++) bytes /= 1000;
  return `${bytes.toFixed(unit > 0 && bytes < 9.95 ? 1 : 0)} ${UNITS[unit]}`;
}

/** Writes messages to standard error. On a terminal, it also shows a progress line. */
export class Screen {
  #streams: Streams;
  #nextDrawTime: number;
  /** The length of the progress line on the screen, or 0 if there is none. */
  #progressLength = 0;
  /** Whether the output has left the terminal's cursor in the middle of a line. */
  #isMidLine = false;

  constructor(streams: Streams) {
    this.#streams = streams;
    this.#nextDrawTime = performance.now() + QUIET_MILLISECONDS;
  }

  /** Prints `message` as one line, with any unprintable characters escaped. */
  say(message: string): void {
    const lead = this.#isMidLine && this.#streams.isTerminal(this.#streams.stderr) ? "\n" : "";
    this.clearProgress(false);
    this.#write(`${lead}${printable(message)}\n`);
  }

  /** Shows how much has been read, at most once every `REDRAW_MILLISECONDS`. */
  progress(bytes: number, total: number | undefined): void {
    const now = performance.now();
    if (now < this.#nextDrawTime || this.#isMidLine) return;
    if (!this.#streams.isTerminal(this.#streams.stderr)) return this.stopProgress();
    this.#nextDrawTime = now + REDRAW_MILLISECONDS;
    const line = total !== undefined && bytes <= total
      ? `sluice: ${Math.floor(bytes / total * 100)}% of ${showSize(total)}`
      : `sluice: ${showSize(bytes)} read`;
    // End with "\r", so that anything another program prints overwrites the progress line.
    this.#write(`${line.padEnd(this.#progressLength)}\r`);
    this.#progressLength = line.length;
  }

  stopProgress(): void {
    this.#nextDrawTime = Infinity;
    this.clearProgress(this.#isMidLine);
  }

  /**
   * Erases the progress line before other output goes to the terminal. Set `endsMidLine` if that
   * output has no final line feed, so that progress is not drawn over the unfinished line.
   */
  clearProgress(endsMidLine: boolean): void {
    if (this.#progressLength > 0) this.#write(`${" ".repeat(this.#progressLength)}\r`);
    this.#progressLength = 0;
    this.#isMidLine = endsMidLine;
  }

  #write(text: string): void {
    try {
      writeAll(this.#streams.stderr, encoder.encode(text));
    } catch {
      // Standard error itself failed, so only the exit status can report a problem.
    }
  }
}

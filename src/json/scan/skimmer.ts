import { COMMA, LINE_FEED, SPACE } from "../../bytes/ascii.ts";
import { decoder } from "../../bytes/utf8.ts";
import * as $ from "../../kernels/codes.ts";
import type { Skimmed } from "../../kernels/kernels.ts";
import { bestKernels } from "../../kernels/select.ts";
import type { TokenCursor } from "./token_cursor.ts";

/** A skim that saves the scan fewer bytes than this costs more than it saves. */
const MIN_SAVED = 2048;
/** After each failure in a row, twice as many bytes are left to the scan, up to this many. */
const MAX_PAUSE = 4 * 1024 * 1024;

/**
 * A fast path for the items of an array, or for root values on lines, when all of them are to be
 * built. `JSON.parse` checks their grammar anyway, so a faster kernel replaces the scan and only
 * finds where they end. If anything is wrong or near a limit, nothing is changed. The scan, which
 * is the plain twin, then reads the same bytes and reports any error.
 */
export class Skimmer {
  #cursor: TokenCursor;
  /** The offset before which no attempt is made, and how far the next failure moves that offset. */
  #resumeAt = 0;
  #pause = 0;

  constructor(cursor: TokenCursor) {
    this.#cursor = cursor;
  }

  /** Takes and builds the next value and the buffered ones after it, or returns `undefined`. */
  take(): unknown[] | undefined {
    const cursor = this.#cursor;
    const { window, depth, nextOffset } = cursor, { scan, bytes, base } = window;
    if (nextOffset < this.#resumeAt || !this.#applies()) return undefined;
    window.scanNextPieceInSteps();
    const start = nextOffset - base;
    const end = Math.min(window.end, start + Math.min(cursor.maxValueSize, $.MAX_INPUT - 1));
    if (end - scan.stop < MIN_SAVED) return undefined;

    const separator = depth === 0 ? LINE_FEED : COMMA;
    const found = bestKernels().skim?.(scan, bytes, { start, end, depth, separator });
    const stop = found ? start + found.array.length - 1 : scan.stop;
    const hasBrokenRecord = scan.separator === LINE_FEED && found?.allLines !== found?.count;
    const values = stop - scan.stop < MIN_SAVED || hasBrokenRecord ? undefined : parse(found!);
    if (!values) {
      this.#resumeAt = base + stop + this.#pause;
      this.#pause = Math.min(this.#pause * 2 + MIN_SAVED, MAX_PAUSE);
      return undefined;
    }
    this.#pause = 0;

    let lastEnd = stop - 1;
    while (bytes[lastEnd - 1]! <= SPACE) lastEnd--;
    scan.line += found!.lines;
    scan.column = found!.column + (found!.lines === 0 ? scan.column : 0);
    cursor.skipValues(values.length, lastEnd, stop);
    return values;
  }

  /** Whether the cursor is among root values on lines, or in an array that is still open. */
  #applies(): boolean {
    const { window: { scan, framing }, depth, position } = this.#cursor;
    if (scan.fault !== $.NO_FAULT) return false;
    if (framing) return depth === 0 && framing.hasPlainLines;
    if (depth === 0) return (scan.options & $.ALLOW_MULTIPLE_VALUES) !== 0;
    return scan.depth >= depth && scan.stack[depth]! >> 1 < position;
  }
}

function parse({ array, count }: Skimmed): unknown[] | undefined {
  const text = decoder.decode(array);
  // The decoder puts U+FFFD in place of bad UTF-8.
  if (text.includes("\ufffd")) return undefined;
  try {
    const values: unknown[] = JSON.parse(text);
    // The line "1,2" is not JSON, but would pass as two values.
    return values.length === count ? values : undefined;
  } catch {
    return undefined;
  }
}

import {
  CLOSE_BRACE,
  CLOSE_BRACKET,
  COLON,
  COMMA,
  LINE_FEED,
  OPEN_BRACE,
  OPEN_BRACKET,
  QUOTE,
} from "../../../bytes/ascii.ts";
import * as $ from "../../../kernels/codes.ts";
import { errorAt } from "../../scan/errors/faults.ts";
import { tokenBefore } from "../../scan/scanned_token.ts";
import type { TokenWindow } from "../../scan/token_window.ts";
import { EXCERPT_SIZE } from "./excerpt.ts";
import { isWhiteSpace } from "./prose_reader.ts";
import { RecordFraming } from "./record_framing.ts";
import type { RecordSkipper } from "./record_skipper.ts";

/** The `scan.fault` code for a line with no JSON value. Only this file sets it, never the scan. */
const LINE_HAS_NO_VALUE = -3;
/** The first byte of an ANSI colour code. The "[" after it is not a JSON bracket. */
const ESCAPE = 0x1b;
/** How many bytes to examine, starting at a bracket, to decide whether the value begins there. */
const LOOKAHEAD = 64;
/** Matches opening brackets followed by a string, a comment or the end of the text, as in `[{"`. */
const OPENS_VALUE = /^[[\s]*(\{\s*)?("|\/\*|$)/;
/**
 * Matches a simple first item and its brackets, followed by a comma or the end of the text, as in
 * `[1,` or `[[true]]`. The item is `{}`, `[]`, or a number or literal inside an array.
 */
const ONE_ITEM =
  /^[[\s]*(\{\s*\}|\[(?!\s*,)\s*(-?(\d+(\.\d*)?(e[+-]?\d*)?|Infinity)|true|false|null|NaN)?)[\]\s]*(,|$)/i;

/** Whether `text`, which starts at a bracket, looks like the start of JSON. */
function looksLikeJson(text: string, reachesLineEnd: boolean): boolean {
  if (OPENS_VALUE.test(text)) return true;
  const start = ONE_ITEM.exec(text)?.[0];
  if (start === undefined) return false;
  const isOpen = start.split("[").length > start.split("]").length;
  // A closed `[1234]` or `{}` is common in a log's prefix, so accept it only if it ends the line.
  return isOpen || (reachesLineEnd && !start.endsWith(","));
}

/**
 * Implements `extract` on JSON Lines, for logs. It skips each line's prefix, lets the scan read one
 * object or array, and skips the rest of the line. A syntax error in that value fails the line.
 */
export class LineExtraction extends RecordFraming {
  #kind: true | "object" | "array";
  #part: "prefix" | "value" | "rest" = "prefix";
  /**
   * The current line, for error reports. This is the offset of its start, until the line gets too
   * long to keep buffered. From then on it is an excerpt of the line's first bytes.
   */
  #line: number | string | undefined;
  /** The number of open brackets in the prefix. */
  #depth = 0;
  /** The prefix's last byte that is not white space, or -1. */
  #last = -1;

  constructor(
    window: TokenWindow,
    limit: number,
    skipper: RecordSkipper | undefined,
    kind: true | "object" | "array",
  ) {
    super(window, limit, skipper);
    this.#kind = kind;
  }

  override beforeScan(): number {
    const { window } = this, { scan } = window;
    const allowed = super.beforeScan();
    if (allowed === 0 || (this.#part !== "value" && !this.#findValue())) return 0;
    // Stop before the line feed. The next scan reads it only if the value is still unfinished.
    const rest = window.bytes.subarray(scan.stop, window.end).indexOf(LINE_FEED);
    return rest < 0 ? allowed : Math.min(allowed, Math.max(rest, 1));
  }

  override afterScan(): number {
    const { window } = this, { scan } = window;
    if (scan.expect === $.EXPECT_END && !this.isTooLarge()) {
      while (tokenBefore(scan).kind === $.COMMENT) scan.cutTape(tokenBefore(scan).position);
      window.restartAt(scan.stop);
      this.#part = "rest";
    }
    return super.afterScan();
  }

  override recover(): boolean {
    const { window } = this, { scan } = window;
    this.#part = "rest";
    if (scan.fault !== LINE_HAS_NO_VALUE) return super.recover();
    const at = scan.stop, line = this.#line!;
    const kind = this.#kind === true ? "object or array" : this.#kind;
    scan.recordStart = typeof line === "string" ? 0 : line - window.base;
    const error = errorAt(window, at, at, `The line has no JSON ${kind}`);
    if (!this.skipper) throw error;
    window.restartAt(at);
    this.skipper.reportLine(window, error, line);
    return true;
  }

  /**
   * Moves the scan to the start of the next value. Returns false if the input runs out first, or if
   * a line that is not blank ends without a value.
   */
  #findValue(): boolean {
    const { window } = this, { scan, bytes, base, end } = window;
    let at = scan.stop, isFound: boolean | undefined = false;
    this.#line ??= base + at;
    for (; at < end; at++) {
      const byte = bytes[at]!;
      if (byte === LINE_FEED) {
        if (this.#part === "prefix" && this.#last >= 0) break;
        this.#part = "prefix";
        this.#line = base + at + 1;
        this.#depth = 0;
        this.#last = -1;
      } else if (this.#part === "prefix" && !isWhiteSpace(byte)) {
        if (byte === CLOSE_BRACE || byte === CLOSE_BRACKET) this.#depth &&= this.#depth - 1;
        else if (byte === OPEN_BRACE || (byte === OPEN_BRACKET && this.#last !== ESCAPE)) {
          if ((isFound = this.#beginsValue(at)) !== false) break;
          this.#depth++;
        }
        this.#last = byte;
      }
    }
    window.restartAt(at);
    if (isFound) {
      this.#part = "value";
      this.keptFrom = Infinity;
      scan.recordLine = scan.line;
      return true;
    }
    if (this.#part === "rest") this.#line = "";
    if (typeof this.#line === "number" && base + at - this.#line > EXCERPT_SIZE + 1) {
      this.#line = this.skipper?.excerpt(window, this.#line) ?? "";
    }
    this.keptFrom = typeof this.#line === "number" ? this.#line : Infinity;
    const isLineOver = isFound === false && (at < end || window.hasEnded);
    if (isLineOver && this.#part === "prefix" && this.#last >= 0) scan.fault = LINE_HAS_NO_VALUE;
    return false;
  }

  /** Whether the bracket at `at` begins the value, or `undefined` if that takes more input. */
  #beginsValue(at: number): boolean | undefined {
    const { bytes, end, hasEnded } = this.window, last = this.#last;
    const isObject = bytes[at] === OPEN_BRACE;
    if (this.#kind === (isObject ? "array" : "object")) return false;
    // Reject a bracket nested in non-JSON data, such as the "[" in Python's `{'a': [1, 2]}`.
    const isChild = last === COLON || last === COMMA || last === OPEN_BRACKET;
    if (this.#depth > 0 && isChild) return false;
    if (at + 1 < end && bytes[at + 1] === QUOTE) return true;
    const ahead = bytes.subarray(at, Math.min(end, at + LOOKAHEAD));
    const lineEnd = ahead.indexOf(LINE_FEED);
    const isShort = ahead.length < LOOKAHEAD;
    if (lineEnd < 0 && isShort && !hasEnded) return undefined;
    const text = String.fromCharCode(...lineEnd < 0 ? ahead : ahead.subarray(0, lineEnd));
    return looksLikeJson(text, lineEnd >= 0 || isShort);
  }
}

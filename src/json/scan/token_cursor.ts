import { NO_BYTES } from "../../bytes/byte_queue.ts";
import * as $ from "../../kernels/codes.ts";
import { ScanState } from "../../kernels/scan_state.ts";
import type { JsonSyntaxError } from "../json_syntax_error.ts";
import type { Path } from "../location.ts";
import { BasicCursor, KEEPS_ALL, KEEPS_NONE } from "./basic_cursor.ts";
import type { ByteInput } from "./byte_input.ts";
import { errorAt } from "./errors/faults.ts";
import { afterValue, endAt, following, kindAt, preceding, startAt, STILL_OPEN } from "./tape.ts";
import { NO_TOKEN_YET, TokenWindow } from "./token_window.ts";
import type { TrailMark } from "./trail.ts";

/**
 * The smallest piece that is offered to a `TextReader`. It must be at least `QUOTED_SIZE` in
 * token_window.ts, because `TokenWindow.skipText` buffers that many bytes of the piece.
 */
const MIN_OFFERED_SIZE = 1024;

/**
 * A callback that gets a piece of a string before the scan does. It returns true if it has consumed
 * the piece, and the scan then skips the piece. It may consume only ASCII that has no quote,
 * backslash or control character.
 */
export type TextReader = (piece: Uint8Array) => boolean;

const SYNTAX_OPTIONS = $.ALLOW_COMMENTS | $.ALLOW_TRAILING_COMMAS | $.ALLOW_NON_FINITE |
  $.ALLOW_CONTROL_CHARACTERS;

/** A cursor that can also skip values, work out paths and lines, and go back. */
export class TokenCursor extends BasicCursor {
  /**
   * Where `peekSecond` resumes its search. It is a tape position plus `window.dropped`, so that it
   * stays valid when the tape shifts.
   */
  #secondAt = 0;
  #beforeDrop: (() => void) | undefined;
  #textReader: TextReader | undefined;

  /**
   * The tape position of the next token. If `hasValue` is true, the position can also be passed to
   * `TapeNodes`, which reads a buffered value straight from the tape.
   */
  get position(): number {
    return this.at;
  }

  get depth(): number {
    return this.level;
  }

  /** The offset at which the document begins, after any byte-order mark. */
  get firstOffset(): number {
    return this.window.input.skipped ?? 0;
  }

  /** The offset up to which the input has been scanned or skipped. */
  get scanned(): number {
    return this.window.base + this.scan.stop;
  }

  /** The encoding that the input was converted from. */
  get charset(): string | undefined {
    return this.window.input.charset;
  }

  /** Whether the scan puts comments on the tape. */
  get hasComments(): boolean {
    return (this.scan.options & $.EMIT_COMMENTS) !== 0;
  }

  /** Whether no token has been taken since the window last dropped tokens. */
  get isAtFirstToken(): boolean {
    return this.at === this.atLastDrop;
  }

  /** `consumed` as it was before the last `take`. Requires a `take` since the last `advance`. */
  get consumedBefore(): number {
    return this.endBefore(preceding(this.at));
  }

  /** The offset of the last token taken. Requires a `take` since the last `advance`. */
  get lastOffset(): number {
    return this.window.base + startAt(this.scan.tape, preceding(this.at));
  }

  /** Whether the last token taken is a key that has not been dropped. */
  get isAfterKey(): boolean {
    return this.at > this.atLastDrop && kindAt(this.scan.tape, preceding(this.at)) === $.KEY;
  }

  /** Whether the scan stopped inside a token whose bytes the window may drop. */
  get isSkippingToken(): boolean {
    return this.window.openKind !== NO_TOKEN_YET && this.firstNeededOffset() === Infinity;
  }

  /**
   * The offset at which the white space and punctuation after the last token end, as far as known.
   * If the framing hides the next token, this is that token's offset. Valid only if `peek` sees no
   * token.
   */
  get gapEnd(): number {
    return this.at < this.scan.tapeLength ? this.nextOffset : this.reached;
  }

  /** Like `peek`, for the token after the next token. Skips comments. Requires `hasToken`. */
  peekSecond(): number {
    const { tape } = this.scan;
    const { visible, openKind, dropped } = this.window;
    let at = Math.max(following(this.at), this.#secondAt - dropped);
    while (at < visible && kindAt(tape, at) === $.COMMENT) at = following(at);
    this.#secondAt = dropped + at;
    return at < visible ? kindAt(tape, at) : openKind === $.COMMENT ? NO_TOKEN_YET : openKind;
  }

  /** Whether the next value is completely buffered. */
  get hasValue(): boolean {
    const { visible } = this.window;
    return this.at < visible && afterValue(this.scan.tape, this.at, visible) !== STILL_OPEN;
  }

  /** Where in `bytes` the next value ends. Requires `hasValue`. */
  get valueEnd(): number {
    const { tape } = this.scan;
    return endAt(tape, preceding(afterValue(tape, this.at, this.window.visible)));
  }

  /** Moves past the next value. Requires `hasValue`. */
  takeValue(): void {
    this.at = afterValue(this.scan.tape, this.at, this.window.visible);
  }

  /**
   * Skips tokens, without buffering them, until a value has ended and the cursor is at `depth`.
   * Returns false if the tokens run out first. The caller must then advance, and call this again.
   */
  skipToDepth(depth: number): boolean {
    const { tape } = this.scan;
    const { visible } = this.window;
    let { at, level } = this;
    let isSkipped = false;
    while (at < visible && !isSkipped) {
      const kind = kindAt(tape, at);
      const after = afterValue(tape, at, visible);
      if (after === STILL_OPEN) level++;
      else if (kind === $.END_OBJECT || kind === $.END_ARRAY) level--;
      at = after === STILL_OPEN ? following(at) : after;
      isSkipped = level === depth;
    }
    this.moveTo(at, level, isSkipped ? KEEPS_ALL : KEEPS_NONE);
    return isSkipped;
  }

  /** Jumps ahead to `position`, at `depth`. `keeps` is one of the `KEEPS_` constants. */
  moveTo(position: number, depth: number, keeps: number): void {
    this.at = position;
    this.level = depth;
    this.keeps = keeps;
  }

  /** Saves this place for `rewind`. Requires `hasValue`, and is valid until the next `advance`. */
  mark(): TrailMark {
    return this.window.trail.mark(this.at);
  }

  rewind(mark: TrailMark): void {
    this.window.trail.rewind(mark);
    this.at = mark.position;
    this.level = mark.depth;
  }

  /** The path of the value that has just been taken. */
  pathOfLast(): Path {
    return this.window.trail.path(this.at, this.level);
  }

  /**
   * The first `length` steps of the path at an earlier tape `position`. The window must not have
   * dropped tokens since the cursor was there.
   */
  pathAt(position: number, length: number): Path {
    return this.window.trail.path(position, length);
  }

  /** The path of the value that comes next. */
  pathOfNext(): Path {
    return this.window.trail.pathOfNext(this.at);
  }

  /**
   * The 1-based line number of `offset`, which the cursor must have passed since the last
   * `advance`.
   */
  lineAt(offset: number): number {
    return this.window.locate(offset).line + 1;
  }

  /** Creates a syntax error at the position `at`. The message quotes the input up to `shownEnd`. */
  errorAt(at: number, shownEnd: number, problem: string, path: Path): JsonSyntaxError {
    return errorAt(this.window, at, shownEnd, problem, path);
  }

  /** The buffered bytes from `offset` on, or no bytes if the input was converted or repaired. */
  bytesFrom(offset: number): Uint8Array {
    const { input, bytes, base, start, end } = this.window;
    if (input.charset || input.repairs) return NO_BYTES;
    return bytes.subarray(Math.max(offset - base, start), end);
  }

  /**
   * Creates a cursor that reads a value a second time, from `input`. It allows the same syntax as
   * this cursor, but has no limits, because the value has been checked already.
   */
  replay(input: ByteInput): TokenCursor {
    const scan = new ScanState(this.scan.options & SYNTAX_OPTIONS, Infinity, Infinity);
    return new TokenCursor(new TokenWindow(scan, this.window.scanner, input), Infinity);
  }

  /** Calls `listener` each time before the window drops the tokens that have been taken. */
  beforeDrop(listener: () => void): void {
    this.#beforeDrop = listener;
  }

  /** Makes the next `advance` offer its piece to `reader`. Valid only after `streamToken`. */
  offerNextPiece(reader: TextReader): void {
    this.#textReader = reader;
  }

  protected override addPiece(piece: Uint8Array, needed: number, keepFrom: number): void {
    const reader = this.#textReader;
    this.#textReader = undefined;
    const maySkip = reader && piece.length >= MIN_OFFERED_SIZE && keepFrom === Infinity &&
      this.#maySkipText;
    if (!maySkip || !reader(piece)) return super.addPiece(piece, needed, keepFrom);
    this.drop(Infinity, Infinity);
    this.window.skipText(piece);
  }

  protected override drop(needed: number, keepFrom: number): void {
    this.#beforeDrop?.();
    super.drop(needed, keepFrom);
  }

  /** Whether the next piece will continue a string value, and no framing needs its bytes. */
  get #maySkipText(): boolean {
    const { framing, end, openKind } = this.window;
    if (framing && Math.min(framing.hiddenFrom, framing.keptFrom) !== Infinity) return false;
    return this.scan.stop === end && openKind === $.STRING;
  }
}

import * as $ from "../../kernels/codes.ts";
import { ScanState } from "../../kernels/scan_state.ts";
import type { Path } from "../location.ts";
import { decodeKey } from "./text/decode_string.ts";
import type { ItemCounter, Lookahead } from "./lookahead.ts";
import type { ByteInput } from "./byte_input.ts";
import {
  afterItems,
  afterValue,
  endAt,
  following,
  isComplexAt,
  kindAt,
  preceding,
  startAt,
  STILL_OPEN,
} from "./tape.ts";
import { NO_TOKEN_YET, TokenWindow } from "./token_window.ts";
import type { TrailMark } from "./trail.ts";
import { WindowView } from "./window_view.ts";

// Whether `advance` keeps the bytes of an unfinished token: never, only for a key, or always.
export const KEEPS_NONE = 0;
export const KEEPS_KEYS = 1;
export const KEEPS_ALL = 2;

/** The smallest piece that is passed to a `TextReader`. Keep this at `QUOTED_SIZE` or more. */
const MIN_OFFERED_SIZE = 1024;

/**
 * Tries to consume a piece of a string, so that the scan can skip the piece. Returns true on
 * success, which is allowed only if the piece is ASCII with no quote, backslash or control
 * character.
 */
export type TextReader = (piece: Uint8Array) => boolean;

const SYNTAX_OPTIONS = $.ALLOW_COMMENTS | $.ALLOW_TRAILING_COMMAS | $.ALLOW_NON_FINITE |
  $.ALLOW_CONTROL_CHARACTERS;

/**
 * A reader's position among the tokens of a window. To *take* a token is to move past it. A reader
 * takes tokens in a loop, and calls `advance` when they run out. The window may drop the tokens
 * that were taken, but keeps the others, so a reader looks ahead by advancing without taking any.
 *
 * "Requires `hasToken`" in a comment means that the caller must have checked `hasToken` first.
 */
export class TokenCursor extends WindowView {
  #scan: ScanState;
  #at = 0;
  #depth = 0;
  /** The values of `consumed` and `position` just after the window last dropped tokens. */
  #consumedAtDrop = 0;
  #positionAtDrop = 0;
  /** The position after the token that `takeAndNote` took last. */
  #noted = 0;
  /** Where `peekSecond` resumes its search, as `dropped + position`. */
  #secondAt = 0;
  #keeps = KEEPS_ALL;
  #isFinished = false;
  #beforeDrop: (() => void) | undefined;
  #textReader: TextReader | undefined;

  constructor(window: TokenWindow, maxValueSize: number, lookahead?: Lookahead) {
    super(window, maxValueSize, lookahead);
    this.#scan = window.scan;
  }

  /** The tape position of the next token. If `hasValue`, it is also the value's node. */
  get position(): number {
    return this.#at;
  }

  /** Whether no token has been taken since the window last dropped tokens. */
  get isAtFirstToken(): boolean {
    return this.#at === this.#positionAtDrop;
  }

  /** The number of containers that are open here. */
  get depth(): number {
    return this.#depth;
  }

  /** Whether the whole input has been read, and was valid. */
  get isFinished(): boolean {
    return this.#isFinished;
  }

  /** The offset just past the last token that was taken. */
  get consumed(): number {
    if (this.#at === this.#positionAtDrop) return this.#consumedAtDrop;
    return this.window.base + endAt(this.#scan.tape, preceding(this.#at));
  }

  /**
   * The offset just past the second-last token that was taken. Valid only if the last token was
   * taken after the last `advance`.
   */
  get consumedBefore(): number {
    const at = preceding(this.#at);
    if (at === this.#positionAtDrop) return this.#consumedAtDrop;
    return this.window.base + endAt(this.#scan.tape, preceding(at));
  }

  /** The offset of the last token taken. Valid only if no `advance` has followed. */
  get lastOffset(): number {
    return this.window.base + startAt(this.#scan.tape, preceding(this.#at));
  }

  /** Whether the last token taken is a key. False once that token may have been dropped. */
  get isAfterKey(): boolean {
    return this.#at > this.#positionAtDrop &&
      kindAt(this.#scan.tape, preceding(this.#at)) === $.KEY;
  }

  /** Whether the scan stopped inside a token whose bytes the window may drop. */
  get isPassingToken(): boolean {
    return this.window.openKind !== NO_TOKEN_YET && this.#firstNeededOffset() === Infinity;
  }

  /**
   * The offset up to which only whitespace and punctuation are known to follow the last token. That
   * is `reached`, or the first token that the framing hides. Valid only if `peek` sees no token.
   */
  get gapEnd(): number {
    return this.#at < this.#scan.tapeLength ? this.nextOffset : this.reached;
  }

  /** The kind of the next token, which may be unfinished, or `NO_TOKEN_YET`. */
  peek(): number {
    return this.#at < this.window.visible
      ? kindAt(this.#scan.tape, this.#at)
      : this.window.openKind;
  }

  /** The kind of the token after the next token, ignoring comments. Requires `hasToken`. */
  peekSecond(): number {
    const { tape } = this.#scan;
    const { visible, openKind, dropped } = this.window;
    let at = Math.max(following(this.#at), this.#secondAt - dropped);
    while (at < visible && kindAt(tape, at) === $.COMMENT) at = following(at);
    this.#secondAt = dropped + at;
    return at < visible ? kindAt(tape, at) : openKind === $.COMMENT ? NO_TOKEN_YET : openKind;
  }

  /** Whether the next token is completely buffered. */
  get hasToken(): boolean {
    return this.#at < this.window.visible;
  }

  /** Whether the next value is completely buffered. */
  get hasValue(): boolean {
    const { visible } = this.window;
    return this.#at < visible && afterValue(this.#scan.tape, this.#at, visible) !== STILL_OPEN;
  }

  /** The offset of the next token, which may be unfinished. Valid only if `peek` sees a token. */
  get nextOffset(): number {
    const { tape, tapeLength, tokenStart } = this.#scan;
    return this.window.base + (this.#at < tapeLength ? startAt(tape, this.#at) : tokenStart);
  }

  /** Where the next token starts in `bytes`. Like `tokenEnd`, this requires `hasToken`. */
  get tokenStart(): number {
    return startAt(this.#scan.tape, this.#at);
  }

  get tokenEnd(): number {
    return endAt(this.#scan.tape, this.#at);
  }

  /** Where the next value ends in `bytes`. Requires `hasValue`. */
  get valueEnd(): number {
    const { tape } = this.#scan;
    return endAt(tape, preceding(afterValue(tape, this.#at, this.window.visible)));
  }

  /** Whether the next token has the `COMPLEX` flag, judging by the part that has been scanned. */
  get isComplex(): boolean {
    const { tape, tapeLength, complex } = this.#scan;
    return this.#at < tapeLength ? isComplexAt(tape, this.#at) : complex !== 0;
  }

  /** Takes the next token. Requires `hasToken`. */
  take(): void {
    const kind = kindAt(this.#scan.tape, this.#at);
    if (kind <= $.END_ARRAY) this.#depth += kind <= $.BEGIN_ARRAY ? 1 : -1;
    this.#at = following(this.#at);
    this.#keeps = KEEPS_ALL;
  }

  /** Takes the next token, and remembers its position for `pathOfNoted`. */
  takeAndNote(): void {
    this.take();
    this.#noted = this.#at;
  }

  /**
   * Skips the next token, but still checks `maxValueSize`. An unfinished token would be checked
   * too, and the outcome must not depend on how the input is chunked.
   */
  discard(): void {
    this.checkSize(this.nextOffset, this.base + this.tokenEnd);
    this.take();
  }

  /** Takes the next value. Requires `hasValue`. */
  takeValue(): void {
    this.#at = afterValue(this.#scan.tape, this.#at, this.window.visible);
  }

  /** Takes the next token, which must be a key, and returns the decoded key. */
  takeKey(): string {
    const key = decodeKey(this.bytes, this.tokenStart + 1, this.tokenEnd - 1, this.isComplex);
    this.take();
    return key;
  }

  /**
   * Takes all the complete items or members that end within `size` bytes, and returns their count.
   * Their text runs from `nextOffset` before the call to `consumed` after it. The caller must make
   * sure that the text has no comment.
   */
  takeRun(size: number): number {
    const { tape } = this.#scan;
    const { visible } = this.window;
    const limit = startAt(tape, this.#at) + size;
    if (kindAt(tape, this.#at) !== $.KEY) {
      const { after, count } = afterItems(tape, this.#at, visible, limit);
      this.#at = after;
      return count;
    }
    let count = 0;
    for (let at = this.#at; following(at) < visible && kindAt(tape, at) === $.KEY; count++) {
      at = afterValue(tape, following(at), visible);
      if (at === STILL_OPEN || endAt(tape, preceding(at)) > limit) break;
      this.#at = at;
    }
    return count;
  }

  /**
   * Skips to the end of the value at `depth`, without buffering the value. Returns false if the
   * tokens run out first: call `advance`, then call this again.
   */
  pass(depth: number): boolean {
    const { tape } = this.#scan;
    const { visible } = this.window;
    let at = this.#at;
    let level = this.#depth;
    let isDone = false;
    while (at < visible && !isDone) {
      const kind = kindAt(tape, at);
      const after = afterValue(tape, at, visible);
      if (after === STILL_OPEN) level++;
      else if (kind === $.END_OBJECT || kind === $.END_ARRAY) level--;
      at = after === STILL_OPEN ? following(at) : after;
      isDone = level === depth;
    }
    this.moveTo(at, level, isDone ? KEEPS_ALL : KEEPS_NONE);
    return isDone;
  }

  /** Lets the window drop the bytes of the unfinished token, which the caller reads in pieces. */
  streamToken(): void {
    this.#keeps = KEEPS_NONE;
  }

  /** Makes the next `advance` offer its piece to `reader`. Call `streamToken` on a string first. */
  offerNextPiece(reader: TextReader): void {
    this.#textReader = reader;
  }

  /** Jumps ahead to `position`, at `depth`. `keeps` is one of the `KEEPS_` constants. */
  moveTo(position: number, depth: number, keeps: number): void {
    this.#at = position;
    this.#depth = depth;
    this.#keeps = keeps;
  }

  /** Starts counting the items of the current array, from the next value on. */
  countItems(): ItemCounter {
    return new this.lookahead!.ItemCounter(this.window, this.#at);
  }

  /** Saves the position for `rewind`. Requires `hasValue`. The mark is valid until `advance`. */
  mark(): TrailMark {
    return this.window.trail.mark(this.#at);
  }

  rewind(mark: TrailMark): void {
    this.window.trail.rewind(mark);
    this.#at = mark.position;
    this.#depth = mark.depth;
  }

  /** The path of the value that has just been taken. */
  pathOfLast(): Path {
    return this.window.trail.path(this.#at, this.#depth);
  }

  /**
   * The first `length` steps of the path of the token that `takeAndNote` took last. That token must
   * not have been dropped.
   */
  pathOfNoted(length: number): Path {
    return this.window.trail.path(this.#noted, length);
  }

  /** The path of the value that comes next. */
  pathOfNext(): Path {
    return this.window.trail.pathOfNext(this.#at);
  }

  /**
   * Scans more input, and keeps the bytes from the offset `keepFrom` on. Returns false if there is
   * no more input yet, or if the input has ended.
   */
  advance(keepFrom: number = Infinity): boolean {
    if (this.#isFinished) return false;
    const { window } = this;
    const needed = this.#firstNeededOffset();
    if (needed !== Infinity) this.checkSize(needed, window.reached);
    const piece = window.fetch();
    if (piece && this.#textReader && this.#offer(piece, keepFrom)) return true;
    if (piece) {
      if (window.needsDrop(piece)) this.#drop(needed, keepFrom);
      window.scanPiece(piece);
    } else if (window.hasEnded) {
      this.#drop(needed, keepFrom);
      this.#isFinished = true;
      window.close();
    }
    return piece !== undefined;
  }

  /** Calls `listener` each time just before the window drops the taken tokens and their bytes. */
  beforeDrop(listener: () => void): void {
    this.#beforeDrop = listener;
  }

  /** Starts again outside all containers, after a framing has discarded every token. */
  reset(): void {
    this.#at = this.#positionAtDrop = this.#depth = 0;
    this.#keeps = KEEPS_ALL;
  }

  /** Creates a cursor that reads an already validated value again. `input` supplies its bytes. */
  replay(input: ByteInput): TokenCursor {
    const scan = new ScanState(this.#scan.options & SYNTAX_OPTIONS, Infinity, Infinity);
    const window = new TokenWindow(scan, this.window.scanner, input);
    return new TokenCursor(window, Infinity, this.lookahead);
  }

  /** The offset of the first untaken token whose bytes must be kept, or `Infinity` if none must. */
  #firstNeededOffset(): number {
    if (this.hasToken) return this.nextOffset;
    if (this.#keeps === KEEPS_NONE) return Infinity;
    const kind = this.window.openKind;
    const isKept = this.#keeps === KEEPS_ALL ? kind !== NO_TOKEN_YET : kind === $.KEY;
    return isKept ? this.nextOffset : Infinity;
  }

  /** Offers `piece` to the text reader, if that is safe. Returns true if the reader consumed it. */
  #offer(piece: Uint8Array, keepFrom: number): boolean {
    const reader = this.#textReader!;
    this.#textReader = undefined;
    const maySkip = piece.length >= MIN_OFFERED_SIZE && keepFrom === Infinity &&
      this.window.maySkipText;
    if (!maySkip || !reader(piece)) return false;
    this.#drop(Infinity, Infinity);
    this.window.skipText(piece);
    return true;
  }

  #drop(needed: number, keepFrom: number): void {
    this.#beforeDrop?.();
    this.#consumedAtDrop = this.consumed;
    const moved = this.window.drop(this.#at, needed, keepFrom);
    this.#positionAtDrop = this.#at -= moved;
  }
}

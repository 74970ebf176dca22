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

/** Which unfinished tokens are kept until they end. */
export const KEEPS_NONE = 0;
export const KEEPS_KEYS = 1;
export const KEEPS_ALL = 2;

/** A smaller piece is not worth offering to a `TextReader`. It must be at least `QUOTED_SIZE`. */
const MIN_OFFERED = 1024;

/**
 * Tries to consume a piece of a string before the scan sees it. It may return true only if the
 * piece is ASCII with no quote, backslash or control character.
 */
export type TextReader = (piece: Uint8Array) => boolean;

const SYNTAX_OPTIONS = $.ALLOW_COMMENTS | $.ALLOW_TRAILING_COMMAS | $.ALLOW_NON_FINITE |
  $.ALLOW_CONTROL_CHARACTERS;

/**
 * A reader's place among the tokens of a window. Every way of reading is a loop over these
 * operations, which calls `advance` when the tokens run out. Tokens that have not been taken stay
 * in the window, so to look ahead, a reader advances without taking them.
 *
 * "Given `hasToken`" in a comment means that the caller must have checked `hasToken` first.
 */
export class TokenCursor extends WindowView {
  #scan: ScanState;
  #at = 0;
  #depth = 0;
  /** The value of `consumed` at the last drop, when the cursor stood at `#droppedAt`. */
  #consumed = 0;
  #droppedAt = 0;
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

  /** The tape position of the next token. Given `hasValue`, it is also that value's node. */
  get position(): number {
    return this.#at;
  }

  /** Whether no token has been taken since the last drop. */
  get isAtFirstToken(): boolean {
    return this.#at === this.#droppedAt;
  }

  /** The number of containers that are open here. */
  get depth(): number {
    return this.#depth;
  }

  /** The whole input has been read, and was valid. */
  get isFinished(): boolean {
    return this.#isFinished;
  }

  /** The offset just past the last token that was taken. */
  get consumed(): number {
    if (this.#at === this.#droppedAt) return this.#consumed;
    return this.window.base + endAt(this.#scan.tape, preceding(this.#at));
  }

  /** What `consumed` was before the last token, which must be taken since the last `advance`. */
  get consumedBefore(): number {
    const at = preceding(this.#at);
    if (at === this.#droppedAt) return this.#consumed;
    return this.window.base + endAt(this.#scan.tape, preceding(at));
  }

  /** The offset of the last token, which must be taken since the last `advance`. */
  get lastOffset(): number {
    return this.window.base + startAt(this.#scan.tape, preceding(this.#at));
  }

  /** Whether the last token is a key, and has not been dropped. */
  get isAfterKey(): boolean {
    return this.#at > this.#droppedAt && kindAt(this.#scan.tape, preceding(this.#at)) === $.KEY;
  }

  /** Whether the scan is inside a token that is not kept. */
  get isPassingToken(): boolean {
    return this.window.openKind !== NO_TOKEN_YET && this.#unreadOffset() === Infinity;
  }

  /** If `peek` saw no token: the offset of the first hidden token, or else `reached`. */
  get gapEnd(): number {
    return this.#at < this.#scan.tapeLength ? this.nextOffset : this.reached;
  }

  /** The kind of the next token, which may be unfinished, or `NO_TOKEN_YET`. */
  peek(): number {
    return this.#at < this.window.visible
      ? kindAt(this.#scan.tape, this.#at)
      : this.window.openKind;
  }

  /** The kind of the token after the next one, comments aside, given `hasToken`. */
  peekSecond(): number {
    const { tape } = this.#scan;
    const { visible, openKind, dropped } = this.window;
    let at = Math.max(following(this.#at), this.#secondAt - dropped);
    while (at < visible && kindAt(tape, at) === $.COMMENT) at = following(at);
    this.#secondAt = dropped + at;
    return at < visible ? kindAt(tape, at) : openKind === $.COMMENT ? NO_TOKEN_YET : openKind;
  }

  /** Whether the next token has ended. */
  get hasToken(): boolean {
    return this.#at < this.window.visible;
  }

  /** Whether the next value has ended. */
  get hasValue(): boolean {
    const { visible } = this.window;
    return this.#at < visible && afterValue(this.#scan.tape, this.#at, visible) !== STILL_OPEN;
  }

  /** The offset of the token that `peek` saw. */
  get nextOffset(): number {
    const { tape, tapeLength, tokenStart } = this.#scan;
    return this.window.base + (this.#at < tapeLength ? startAt(tape, this.#at) : tokenStart);
  }

  /** Where in `bytes` the next token starts and ends, given `hasToken`. */
  get tokenStart(): number {
    return startAt(this.#scan.tape, this.#at);
  }

  get tokenEnd(): number {
    return endAt(this.#scan.tape, this.#at);
  }

  /** Where in `bytes` the next value ends, given `hasValue`. */
  get valueEnd(): number {
    const { tape } = this.#scan;
    return endAt(tape, preceding(afterValue(tape, this.#at, this.window.visible)));
  }

  /** Whether the next string or key has an escape so far, or the number is more than an integer. */
  get isComplex(): boolean {
    const { tape, tapeLength, complex } = this.#scan;
    return this.#at < tapeLength ? isComplexAt(tape, this.#at) : complex !== 0;
  }

  /** Takes the next token, given `hasToken`. */
  take(): void {
    const kind = kindAt(this.#scan.tape, this.#at);
    if (kind <= $.END_ARRAY) this.#depth += kind <= $.BEGIN_ARRAY ? 1 : -1;
    this.#at = following(this.#at);
    this.#keeps = KEEPS_ALL;
  }

  /** Takes the next token, and notes it for `pathOfNoted`. */
  takeAndNote(): void {
    this.take();
    this.#noted = this.#at;
  }

  /** Takes an unwanted token. The size limit applies, as it would if chunks had cut the token. */
  discard(): void {
    this.checkSize(this.nextOffset, this.base + this.tokenEnd);
    this.take();
  }

  /** Takes the next value, given `hasValue`. */
  takeValue(): void {
    this.#at = afterValue(this.#scan.tape, this.#at, this.window.visible);
  }

  /** Takes the next token, which is a key, as a string. */
  takeKey(): string {
    const key = decodeKey(this.bytes, this.tokenStart + 1, this.tokenEnd - 1, this.isComplex);
    this.take();
    return key;
  }

  /**
   * Takes as many whole items or members as end within `size` bytes, and returns their number.
   * They run from the old `nextOffset` to `consumed`. No comment may be among them.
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

  /** Skips tokens, and keeps none, until a value ends at `depth`. False if the tokens run out. */
  pass(depth: number): boolean {
    const { tape } = this.#scan;
    const { visible } = this.window;
    let at = this.#at;
    let level = this.#depth;
    let isPassed = false;
    while (at < visible && !isPassed) {
      const kind = kindAt(tape, at);
      const after = afterValue(tape, at, visible);
      if (after === STILL_OPEN) level++;
      else if (kind === $.END_OBJECT || kind === $.END_ARRAY) level--;
      at = after === STILL_OPEN ? following(at) : after;
      isPassed = level === depth;
    }
    this.moveTo(at, level, isPassed ? KEEPS_ALL : KEEPS_NONE);
    return isPassed;
  }

  /** Lets the window drop the bytes of the unfinished token, which the caller reads in pieces. */
  streamToken(): void {
    this.#keeps = KEEPS_NONE;
  }

  /** After `streamToken` on a string: offers the next piece to `reader`, in place of the scan. */
  offerNextPiece(reader: TextReader): void {
    this.#textReader = reader;
  }

  /** Jumps ahead to `position`, at `depth`. `keeps` is one of the `KEEPS_` constants. */
  moveTo(position: number, depth: number, keeps: number): void {
    this.#at = position;
    this.#depth = depth;
    this.#keeps = keeps;
  }

  /** Starts counting the items of an array, of which the next value is the first. */
  countItems(): ItemCounter {
    return new this.lookahead!.ItemCounter(this.window, this.#at);
  }

  /** Saves the place before the next value, given `hasValue`. It is valid until `advance`. */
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

  /** The first `length` steps of the noted token's path. Call it before the tokens are dropped. */
  pathOfNoted(length: number): Path {
    return this.window.trail.path(this.#noted, length);
  }

  /** The path of the value that comes next. */
  pathOfNext(): Path {
    return this.window.trail.pathOfNext(this.#at);
  }

  /**
   * Brings in more tokens, and keeps the bytes from the offset `keepFrom` on. False if the input
   * has run out, for now or for good.
   */
  advance(keepFrom: number = Infinity): boolean {
    if (this.#isFinished) return false;
    const { window } = this;
    const unread = this.#unreadOffset();
    if (unread !== Infinity) this.checkSize(unread, window.reached);
    const piece = window.fetch();
    if (piece && this.#textReader && this.#offer(piece, keepFrom)) return true;
    if (piece) {
      if (window.needsDrop(piece)) this.#drop(unread, keepFrom);
      window.scanPiece(piece);
    } else if (window.hasEnded) {
      this.#drop(unread, keepFrom);
      this.#isFinished = true;
      window.close();
    }
    return piece !== undefined;
  }

  /**
   * Calls `listener` whenever the tokens that were taken, and their bytes, are about to be dropped.
   */
  beforeDrop(listener: () => void): void {
    this.#beforeDrop = listener;
  }

  /** Starts again outside all containers, after a framing has discarded every token. */
  reset(): void {
    this.#at = this.#droppedAt = this.#depth = 0;
    this.#keeps = KEEPS_ALL;
  }

  /** A new cursor for reading an already checked value again, from the bytes that `input` gives. */
  replay(input: ByteInput): TokenCursor {
    const scan = new ScanState(this.#scan.options & SYNTAX_OPTIONS, Infinity, Infinity);
    const window = new TokenWindow(scan, this.window.scanner, input);
    return new TokenCursor(window, Infinity, this.lookahead);
  }

  /** The offset of the first token that is not taken and must stay whole. */
  #unreadOffset(): number {
    if (this.hasToken) return this.nextOffset;
    if (this.#keeps === KEEPS_NONE) return Infinity;
    const kind = this.window.openKind;
    const isKept = this.#keeps === KEEPS_ALL ? kind !== NO_TOKEN_YET : kind === $.KEY;
    return isKept ? this.nextOffset : Infinity;
  }

  /** True if the text reader has consumed `piece`. */
  #offer(piece: Uint8Array, keepFrom: number): boolean {
    const reader = this.#textReader!;
    this.#textReader = undefined;
    const maySkip = piece.length >= MIN_OFFERED && keepFrom === Infinity &&
      this.window.maySkipText;
    if (!maySkip || !reader(piece)) return false;
    this.#drop(Infinity, Infinity);
    this.window.skipText(piece);
    return true;
  }

  #drop(unread: number, keepFrom: number): void {
    this.#beforeDrop?.();
    this.#consumed = this.consumed;
    const moved = this.window.drop(this.#at, unread, keepFrom);
    this.#droppedAt = this.#at -= moved;
  }
}

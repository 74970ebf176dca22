import { QUOTE } from "../../bytes/ascii.ts";
import * as $ from "../../kernels/codes.ts";
import { ScanState } from "../../kernels/scan_state.ts";
import type { Path } from "../location.ts";
import { decodeKey } from "./text/decode_string.ts";
import { type KeySet, OTHER_KEY } from "./text/key_set.ts";
import type { ItemCounter, Lookahead } from "./lookahead.ts";
import type { ByteInput } from "./byte_input.ts";
import {
  afterValue,
  depthStepAt,
  endAt,
  following,
  isComplexAt,
  isOpenerAt,
  kindAt,
  mayBeKey,
  nextPossibleKey,
  preceding,
  startAt,
  STILL_OPEN,
} from "./tape.ts";
import { NO_TOKEN_YET, TokenWindow } from "./token_window.ts";
import type { TrailMark } from "./trail.ts";
import { WindowView } from "./window_view.ts";

/** What `seekKey` returns if it finds no key. */
export const AT_CLOSER = -2;
export const OUT_OF_TOKENS = -3;

/** Which unfinished tokens are kept until they end. */
const KEEPS_NONE = 0;
const KEEPS_KEYS = 1;
const KEEPS_ALL = 2;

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
 * operations that calls `advance` when it runs out. The tokens that it has not taken stay, so
 * looking ahead is advancing without taking.
 */
export class TokenCursor extends WindowView {
  #window: TokenWindow;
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
    this.#window = window;
    this.#scan = window.scan;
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
    return this.#window.base + endAt(this.#scan.tape, preceding(this.#at));
  }

  /** What `consumed` was before the last token, which must be taken since the last `advance`. */
  get consumedBefore(): number {
    const at = preceding(this.#at);
    if (at === this.#droppedAt) return this.#consumed;
    return this.#window.base + endAt(this.#scan.tape, preceding(at));
  }

  /** The offset of the last token, which must be taken since the last `advance`. */
  get lastOffset(): number {
    return this.#window.base + startAt(this.#scan.tape, preceding(this.#at));
  }

  /** Whether the last token is a key, and has not been dropped. */
  get isAfterKey(): boolean {
    return this.#at > this.#droppedAt && kindAt(this.#scan.tape, preceding(this.#at)) === $.KEY;
  }

  /** Whether the scan is inside a token that is not kept. */
  get isPassingToken(): boolean {
    return this.#window.openKind !== NO_TOKEN_YET && this.#unreadOffset() === Infinity;
  }

  /** The offset up to which no token stands, not even a hidden one, if `peek` saw none. */
  get gapEnd(): number {
    return this.#at < this.#scan.tapeLength ? this.nextOffset : this.reached;
  }

  /** The kind of the next token, which may be unfinished, or `NO_TOKEN_YET`. */
  peek(): number {
    return this.#at < this.#window.visible
      ? kindAt(this.#scan.tape, this.#at)
      : this.#window.openKind;
  }

  /** The kind of the token after the next one, comments aside, given `hasToken`. */
  peekSecond(): number {
    const { tape } = this.#scan;
    const { visible, openKind, dropped } = this.#window;
    let at = Math.max(following(this.#at), this.#secondAt - dropped);
    while (at < visible && kindAt(tape, at) === $.COMMENT) at = following(at);
    this.#secondAt = dropped + at;
    return at < visible ? kindAt(tape, at) : openKind === $.COMMENT ? NO_TOKEN_YET : openKind;
  }

  /** Whether the next token has ended. */
  get hasToken(): boolean {
    return this.#at < this.#window.visible;
  }

  /** Whether the next value has ended. */
  get hasValue(): boolean {
    const { visible } = this.#window;
    return this.#at < visible && afterValue(this.#scan.tape, this.#at, visible) !== STILL_OPEN;
  }

  /** The offset of the token that `peek` saw. */
  get nextOffset(): number {
    const { tape, tapeLength, tokenStart } = this.#scan;
    return this.#window.base + (this.#at < tapeLength ? startAt(tape, this.#at) : tokenStart);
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
    return endAt(tape, preceding(afterValue(tape, this.#at, this.#window.visible)));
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

  /** Takes an unwanted token. The size limit applies, since smaller chunks would have held it. */
  discard(): void {
    this.checkSize(this.nextOffset, this.base + this.tokenEnd);
    this.take();
  }

  /** Takes the next value, given `hasValue`. */
  takeValue(): void {
    this.#at = afterValue(this.#scan.tape, this.#at, this.#window.visible);
  }

  /** Takes the next token, which is a key, as a string. */
  takeKey(): string {
    const key = decodeKey(this.bytes, this.tokenStart + 1, this.tokenEnd - 1, this.isComplex);
    this.take();
    return key;
  }

  /** The index among `keys` of the next token, which is a key. */
  findKey(keys: KeySet): number {
    return this.#indexAmong(keys, this.#at);
  }

  /**
   * Takes as many whole items or members as end within `size` bytes, and returns their number.
   * They run from the old `nextOffset` to `consumed`. No comment may be among them.
   */
  takeRun(size: number): number {
    const { tape } = this.#scan;
    const { visible } = this.#window;
    const limit = startAt(tape, this.#at) + size;
    let count = 0;
    for (let at = this.#at; at < visible; count++) {
      const kind = kindAt(tape, at);
      if (kind === $.END_OBJECT || kind === $.END_ARRAY) break;
      if (kind === $.KEY && (at = following(at)) >= visible) break;
      at = afterValue(tape, at, visible);
      if (at === STILL_OPEN || endAt(tape, preceding(at)) > limit) break;
      this.#at = at;
    }
    return count;
  }

  /** Skips tokens until a value ends at `depth`, holding none. False if the tokens run out. */
  pass(depth: number): boolean {
    const { tape } = this.#scan;
    const { visible } = this.#window;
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
    this.#at = at;
    this.#depth = level;
    this.#keeps = isPassed ? KEEPS_ALL : KEEPS_NONE;
    return isPassed;
  }

  /** Says that the unfinished token is being read as it comes, so it need not be kept. */
  streamToken(): void {
    this.#keeps = KEEPS_NONE;
  }

  /** After `streamToken` on a string: offers the next piece to `reader`, in place of the scan. */
  offerNextPiece(reader: TextReader): void {
    this.#textReader = reader;
  }

  /**
   * Moves on through the container whose members are at `depth`, until it has taken one of `keys`,
   * whose index it returns, or stands before the closing bracket. With `isDeep`, the keys of the
   * containers inside count too.
   */
  seekKey(keys: KeySet, depth: number, isDeep: boolean): number {
    const { tape } = this.#scan;
    const { visible } = this.#window;
    const sizes = this.#sizesOf(keys);
    let at = this.#at;
    let level = this.#depth;
    let found = OUT_OF_TOKENS;
    const entersAll = isDeep && (at !== this.#droppedAt || this.#mayHaveKeyFrom(at));
    for (; at < visible; at = following(at)) {
      if (mayBeKey(tape, at, sizes) && (isDeep || level === depth)) {
        const index = this.#indexAmong(keys, at);
        if (index === OTHER_KEY) continue;
        found = index;
        at = following(at);
        break;
      }
      const after = entersAll || !isOpenerAt(tape, at) ? STILL_OPEN : afterValue(tape, at, visible);
      if (after !== STILL_OPEN) at = preceding(after);
      else if ((level += depthStepAt(tape, at)) < depth) {
        level = depth;
        found = AT_CLOSER;
        break;
      }
    }
    this.#at = at;
    this.#depth = level;
    if (found !== OUT_OF_TOKENS) this.#keeps = KEEPS_ALL;
    else this.#keeps = isDeep || level === depth ? KEEPS_KEYS : KEEPS_NONE;
    return found;
  }

  /** The offset of the first of `keys` at any depth in the next value, given `hasValue`, or -1. */
  offsetOfKey(keys: KeySet): number {
    const { tape } = this.#scan;
    const end = afterValue(tape, this.#at, this.#window.visible);
    const sizes = this.#sizesOf(keys);
    for (let at = this.#at; (at = nextPossibleKey(tape, at, end, sizes)) < end;) {
      if (this.#indexAmong(keys, at) !== OTHER_KEY) return this.#window.base + startAt(tape, at);
      at = following(at);
    }
    return -1;
  }

  /** The next value as a node of `nodes`, given `hasValue`. */
  get nextNode(): number {
    return this.#at;
  }

  /** Starts counting the items of an array, of which the next value is the first. */
  countItems(): ItemCounter {
    return new this.lookahead!.ItemCounter(this.#window, this.#at);
  }

  /** Saves the place before the next value, given `hasValue`. It is valid until `advance`. */
  mark(): TrailMark {
    return this.#window.trail.mark(this.#at);
  }

  rewind(mark: TrailMark): void {
    this.#window.trail.rewind(mark);
    this.#at = mark.position;
    this.#depth = mark.depth;
  }

  /** The path of the value that has just been taken. */
  pathOfLast(): Path {
    return this.#window.trail.path(this.#at, this.#depth);
  }

  /** The first `length` steps of the path of the noted token, until the tokens are dropped. */
  pathOfNoted(length: number): Path {
    return this.#window.trail.path(this.#noted, length);
  }

  /** The path of the value that comes next. */
  pathOfNext(): Path {
    return this.#window.trail.pathOfNext(this.#at);
  }

  /**
   * Brings in more tokens, and keeps the bytes from the offset `keepFrom` on. False if the input
   * has run out, for now or for good.
   */
  advance(keepFrom: number = Infinity): boolean {
    if (this.#isFinished) return false;
    const window = this.#window;
    const unread = this.#unreadOffset();
    if (unread !== Infinity) this.checkSize(unread, window.reached);
    const piece = window.fetch();
    if (piece && this.#textReader && this.#offer(piece, keepFrom)) return true;
    if (piece) {
      if (window.isCrowded(piece)) this.#drop(unread, keepFrom);
      window.scanPiece(piece);
    } else if (window.hasEnded) {
      this.#drop(unread, keepFrom);
      this.#isFinished = true;
      window.close();
    }
    return piece !== undefined;
  }

  /** Calls `listener` whenever the tokens that were taken, and their bytes, are about to be dropped. */
  beforeDrop(listener: () => void): void {
    this.#beforeDrop = listener;
  }

  /** Starts again outside all containers, after a framing has discarded every token. */
  reset(): void {
    this.#at = this.#droppedAt = this.#depth = 0;
    this.#keeps = KEEPS_ALL;
  }

  /** A cursor over one value that this one has checked, and whose bytes `input` gives again. */
  replay(input: ByteInput): TokenCursor {
    const scan = new ScanState(this.#scan.options & SYNTAX_OPTIONS, Infinity, Infinity);
    const window = new TokenWindow(scan, this.#window.scanner, input);
    return new TokenCursor(window, Infinity, this.lookahead);
  }

  /** The offset of the first token that is not taken and must stay whole. */
  #unreadOffset(): number {
    if (this.hasToken) return this.nextOffset;
    if (this.#keeps === KEEPS_NONE) return Infinity;
    const kind = this.#window.openKind;
    const isKept = this.#keeps === KEEPS_ALL ? kind !== NO_TOKEN_YET : kind === $.KEY;
    return isKept ? this.nextOffset : Infinity;
  }

  /** True if the text reader has consumed `piece`. */
  #offer(piece: Uint8Array, keepFrom: number): boolean {
    const reader = this.#textReader!;
    this.#textReader = undefined;
    const maySkip = piece.length >= MIN_OFFERED && keepFrom === Infinity &&
      this.#window.maySkipText;
    if (!maySkip || !reader(piece)) return false;
    this.#drop(Infinity, Infinity);
    this.#window.skipText(piece);
    return true;
  }

  #drop(unread: number, keepFrom: number): void {
    this.#beforeDrop?.();
    this.#consumed = this.consumed;
    const moved = this.#window.drop(this.#at, unread, keepFrom);
    this.#droppedAt = this.#at -= moved;
  }

  /** False if no quote stands at or after the token at `position`, as in a table of numbers. */
  #mayHaveKeyFrom(position: number): boolean {
    const { bytes, start, end, visible } = this.#window;
    const from = position < visible ? startAt(this.#scan.tape, position) : end;
    return bytes.subarray(Math.max(from, start), end).includes(QUOTE);
  }

  /** The sizes of the keys to compare. If a key may be over the limit, all must be measured. */
  #sizesOf(keys: KeySet): number {
    return this.#window.end > this.maxValueSize ? -1 : keys.sizes;
  }

  #indexAmong(keys: KeySet, at: number): number {
    const { tape } = this.#scan;
    const start = startAt(tape, at), end = endAt(tape, at);
    // The size limit applies, since smaller chunks would have held this key.
    if (end - start > this.maxValueSize) this.checkSize(this.base + start, this.base + end);
    return keys.indexOf(this.#window.bytes, start + 1, end - 1, isComplexAt(tape, at));
  }
}

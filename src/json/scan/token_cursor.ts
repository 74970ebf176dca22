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
  preceding,
  startAt,
  STILL_OPEN,
} from "./tape.ts";
import { ENDED, NO_TOKEN_YET, STARVED, TokenWindow } from "./token_window.ts";
import type { TrailMark } from "./trail.ts";
import { WindowView } from "./window_view.ts";

/** Where `seekKey` stops if it finds no key. */
export const AT_CLOSER = -2;
export const OUT_OF_TOKENS = -3;

/** Which unfinished tokens are kept until they end. */
const KEEPS_NONE = 0;
const KEEPS_KEYS = 1;
const KEEPS_ALL = 2;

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
  /** The value of `consumed` while the cursor stands at `#droppedAt`. */
  #consumed = 0;
  #droppedAt = 0;
  #noted = 0;
  /** How far `peekSecond` has found only comments, counting the tokens that were dropped. */
  #secondAt = 0;
  #keeps = KEEPS_ALL;
  #isFinished = false;
  #beforeDrop: (() => void) | undefined;

  constructor(window: TokenWindow, maxValueSize: number, lookahead?: Lookahead) {
    super(window, maxValueSize, lookahead);
    this.#window = window;
    this.#scan = window.scan;
  }

  /** The number of containers that are open here. */
  get depth(): number {
    return this.#depth;
  }

  /** The whole input has been read, and was right. */
  get isFinished(): boolean {
    return this.#isFinished;
  }

  /** The offset just past the last token that was taken. */
  get consumed(): number {
    if (this.#at === this.#droppedAt) return this.#consumed;
    return this.#window.base + endAt(this.#scan.tape, preceding(this.#at));
  }

  /** The same before the last token, which must have been taken since the last `advance`. */
  get consumedBefore(): number {
    const at = preceding(this.#at);
    if (at === this.#droppedAt) return this.#consumed;
    return this.#window.base + endAt(this.#scan.tape, preceding(at));
  }

  /** The offset of that token. */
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

  /** The offset up to which no token stands, not even one that is withheld, if `peek` saw none. */
  get gapEnd(): number {
    return this.#at < this.#scan.tapeLength ? this.nextOffset : this.reached;
  }

  /** The kind of the next token, which may be unfinished, or `NO_TOKEN_YET`. */
  peek(): number {
    return this.#at < this.#window.shown
      ? kindAt(this.#scan.tape, this.#at)
      : this.#window.openKind;
  }

  /** The kind of the token after the next one, comments aside, given `hasToken`. */
  peekSecond(): number {
    const { tape } = this.#scan;
    const { shown, openKind, dropped } = this.#window;
    let at = Math.max(following(this.#at), this.#secondAt - dropped);
    while (at < shown && kindAt(tape, at) === $.COMMENT) at = following(at);
    this.#secondAt = dropped + at;
    return at < shown ? kindAt(tape, at) : openKind === $.COMMENT ? NO_TOKEN_YET : openKind;
  }

  /** Whether the next token has ended. */
  get hasToken(): boolean {
    return this.#at < this.#window.shown;
  }

  /** Whether the next value has ended. */
  get hasValue(): boolean {
    const { shown } = this.#window;
    return this.#at < shown && afterValue(this.#scan.tape, this.#at, shown) !== STILL_OPEN;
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
    return endAt(tape, preceding(afterValue(tape, this.#at, this.#window.shown)));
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

  /** The same, and notes it for `pathOfNoted`. */
  takeAndNote(): void {
    this.take();
    this.#noted = this.#at;
  }

  /** Takes the next token, which is not wanted. In smaller chunks it would have been held. */
  discard(): void {
    this.checkSize(this.nextOffset, this.base + this.tokenEnd);
    this.take();
  }

  /** Takes the next value, given `hasValue`. */
  takeValue(): void {
    this.#at = afterValue(this.#scan.tape, this.#at, this.#window.shown);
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
    const { shown } = this.#window;
    const limit = startAt(tape, this.#at) + size;
    let count = 0;
    for (let at = this.#at; at < shown; count++) {
      const kind = kindAt(tape, at);
      if (kind === $.END_OBJECT || kind === $.END_ARRAY) break;
      if (kind === $.KEY && (at = following(at)) >= shown) break;
      at = afterValue(tape, at, shown);
      if (at === STILL_OPEN || endAt(tape, preceding(at)) > limit) break;
      this.#at = at;
    }
    return count;
  }

  /** Moves on until a value ends at `depth`, holding none of it. False if the tokens run out. */
  pass(depth: number): boolean {
    const { tape } = this.#scan;
    const { shown } = this.#window;
    let at = this.#at;
    let level = this.#depth;
    let isPassed = false;
    while (at < shown && !isPassed) {
      const kind = kindAt(tape, at);
      const after = afterValue(tape, at, shown);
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

  /**
   * Moves on through the container whose members are at `depth`, until it has taken one of `keys`,
   * whose index it returns, or stands before the closing bracket. With `isDeep`, the keys of the
   * containers inside count too.
   */
  seekKey(keys: KeySet, depth: number, isDeep: boolean): number {
    const { tape } = this.#scan;
    const { shown } = this.#window;
    const sizes = this.#sizesOf(keys);
    let at = this.#at;
    let level = this.#depth;
    let found = OUT_OF_TOKENS;
    const entersAll = isDeep && (at !== this.#droppedAt || this.#window.mayHaveKeyFrom(at));
    for (; at < shown; at = following(at)) {
      if (mayBeKey(tape, at, sizes) && (isDeep || level === depth)) {
        const index = this.#indexAmong(keys, at);
        if (index === OTHER_KEY) continue;
        found = index;
        at = following(at);
        break;
      }
      const after = entersAll || !isOpenerAt(tape, at) ? STILL_OPEN : afterValue(tape, at, shown);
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
    const end = afterValue(tape, this.#at, this.#window.shown);
    const sizes = this.#sizesOf(keys);
    for (let at = this.#at; at < end; at = following(at)) {
      if (!mayBeKey(tape, at, sizes) || this.#indexAmong(keys, at) === OTHER_KEY) continue;
      return this.#window.base + startAt(tape, at);
    }
    return -1;
  }

  /** The next value among `nodes`, given `hasValue`. */
  get nextNode(): number {
    return this.#at;
  }

  /** Starts counting the items of an array, of which the next value is the first. */
  countItems(): ItemCounter {
    return new this.lookahead!.ItemCounter(this.#window, this.#at);
  }

  /** Notes the place before the next value, given `hasValue`, to go back to with no `advance`. */
  mark(): TrailMark {
    return this.#window.mark(this.#at);
  }

  rewind(mark: TrailMark): void {
    this.#window.rewind(mark);
    this.#at = mark.position;
    this.#depth = mark.depth;
  }

  /** The path of the value that has just been taken. */
  pathOfLast(): Path {
    return this.#window.path(this.#at, this.#depth);
  }

  /** The first `length` steps of the path of the noted token, until the tokens are dropped. */
  pathOfNoted(length: number): Path {
    return this.#window.path(this.#noted, length);
  }

  /** The path of the value that comes next. */
  pathOfNext(): Path {
    return this.#window.pathOfNext(this.#at);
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
    const state = window.fetch();
    if (state === STARVED) return false;
    if (state === ENDED || window.isCrowded) this.#drop(unread, keepFrom);
    if (state === ENDED) {
      this.#isFinished = true;
      window.close();
      return false;
    }
    window.scanOn();
    return true;
  }

  /** Calls `listener` whenever the tokens that were taken, and their bytes, are about to go. */
  beforeDrop(listener: () => void): void {
    this.#beforeDrop = listener;
  }

  /** Starts again outside all containers, after a framing has discarded every token. */
  reset(): void {
    this.#at = this.#droppedAt = this.#depth = 0;
    this.#keeps = KEEPS_ALL;
  }

  /** A cursor over one value that this one has checked, and whose bytes `supply` gives again. */
  replay(supply: ByteInput): TokenCursor {
    const scan = new ScanState(this.#scan.options & SYNTAX_OPTIONS, Infinity, Infinity);
    const window = new TokenWindow(scan, this.#window.scanner, supply, { hasOptions: true });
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

  #drop(unread: number, keepFrom: number): void {
    this.#beforeDrop?.();
    this.#consumed = this.consumed;
    const moved = this.#window.drop(this.#at, unread, keepFrom);
    this.#droppedAt = this.#at -= moved;
  }

  /** The sizes of the keys that are worth a look: all, if one may be too large to hold. */
  #sizesOf(keys: KeySet): number {
    return this.#window.end > this.maxValueSize ? -1 : keys.sizes;
  }

  #indexAmong(keys: KeySet, at: number): number {
    const { tape } = this.#scan;
    const start = startAt(tape, at), end = endAt(tape, at);
    // In smaller chunks, a key this long would have been held.
    if (end - start > this.maxValueSize) this.checkSize(this.base + start, this.base + end);
    return keys.indexOf(this.#window.bytes, start + 1, end - 1, isComplexAt(tape, at));
  }
}

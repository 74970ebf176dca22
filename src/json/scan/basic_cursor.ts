import * as $ from "../../kernels/codes.ts";
import type { ScanState } from "../../kernels/scan_state.ts";
import { inputOffset, sizeError, withHttpStatus } from "./errors/faults.ts";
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
import { decodeKey, stringTooLong } from "./text/decode_string.ts";
import { NO_TOKEN_YET, type TokenWindow } from "./token_window.ts";

// Whether `advance` keeps the bytes of an unfinished token: never, only for a key, or always.
export const KEEPS_NONE = 0;
export const KEEPS_KEYS = 1;
export const KEEPS_ALL = 2;

/** The most bytes of one value that a window can hold, since its positions are 32-bit integers. */
const MAX_WINDOW = 2 ** 31 - 2 ** 26;

/**
 * A reader's position in a `TokenWindow`, which holds a range of the input and the *tape*, the list
 * of the tokens in that range. To *take* a token is to move past it. A reader takes tokens in a
 * loop, and calls `advance` when they run out. The window may drop the tokens that were taken, but
 * keeps the others. So to look ahead, a reader calls `advance` without taking any tokens.
 *
 * This class has only what is needed to build values, which keeps `PartialParser`'s bundle small.
 * The subclass `TokenCursor` adds skipping, paths and rewinding.
 */
export class BasicCursor {
  /** Only code in src/json/scan/ may use the window directly. */
  readonly window: TokenWindow;
  /** The most bytes of a single value that may be held in memory. */
  readonly maxValueSize: number;
  protected readonly scan: ScanState;
  /** The tape position of the next token. */
  protected at = 0;
  /** The number of open containers. */
  protected level = 0;
  protected keeps = KEEPS_ALL;
  /** The values of `at` and `consumed` just after the window last dropped tokens. */
  protected atLastDrop = 0;
  #consumedAtLastDrop = 0;
  #isFinished = false;

  constructor(window: TokenWindow, maxValueSize: number) {
    this.window = window;
    this.scan = window.scan;
    this.maxValueSize = maxValueSize;
  }

  /** The window's bytes. They are valid only until the next `advance`. */
  get bytes(): Uint8Array<ArrayBuffer> {
    return this.window.bytes;
  }

  /** The offset of `bytes[0]`. */
  get base(): number {
    return this.window.base;
  }

  /** The offset up to which the document has been validated and is visible to the reader. */
  get reached(): number {
    return this.window.reached;
  }

  /** The offset just past the last token that was taken. */
  get consumed(): number {
    return this.endBefore(this.at);
  }

  /** Whether the whole input has been read, and was valid. */
  get isFinished(): boolean {
    return this.#isFinished;
  }

  /** The kind of the next token, which may be unfinished, or `NO_TOKEN_YET`. */
  peek(): number {
    return this.at < this.window.visible ? kindAt(this.scan.tape, this.at) : this.window.openKind;
  }

  /** Whether the next token is completely buffered. */
  get hasToken(): boolean {
    return this.at < this.window.visible;
  }

  /** The offset of the next token, which may be unfinished. Valid only if `peek` sees a token. */
  get nextOffset(): number {
    const { tape, tapeLength, tokenStart } = this.scan;
    return this.window.base + (this.at < tapeLength ? startAt(tape, this.at) : tokenStart);
  }

  /** Where the next token starts in `bytes`. Like `tokenEnd`, this requires `hasToken`. */
  get tokenStart(): number {
    return startAt(this.scan.tape, this.at);
  }

  get tokenEnd(): number {
    return endAt(this.scan.tape, this.at);
  }

  /**
   * Whether the next token, as far as it has arrived, has the flag `COMPLEX`. That marks a string
   * or key with an escape or a raw control character, and a number that is not a plain integer.
   */
  get isComplex(): boolean {
    const { tape, tapeLength, complex } = this.scan;
    return this.at < tapeLength ? isComplexAt(tape, this.at) : complex !== 0;
  }

  /** Moves past the next token. Requires `hasToken`. */
  take(): void {
    const kind = kindAt(this.scan.tape, this.at);
    if (kind <= $.END_ARRAY) this.level += kind <= $.BEGIN_ARRAY ? 1 : -1;
    this.at = following(this.at);
    this.keeps = KEEPS_ALL;
  }

  /**
   * Like `take`, but first checks the token against `maxValueSize`. A token that arrives in pieces
   * gets this check in `advance`, and the outcome must not depend on the chunking.
   */
  discard(): void {
    this.checkSize(this.nextOffset, this.base + this.tokenEnd);
    this.take();
  }

  /** Takes the next token, which is a key, and returns its text. */
  takeKey(): string {
    const key = decodeKey(this.bytes, this.tokenStart + 1, this.tokenEnd - 1, this.isComplex);
    this.take();
    return key;
  }

  /**
   * Takes as many complete items or members as fit in the next `size` bytes, and returns their
   * count. Their text starts at the old `nextOffset` and ends at the new `consumed`. The caller
   * must make sure that the text has no comment.
   */
  takeRun(size: number): number {
    const { tape } = this.scan;
    const { visible } = this.window;
    const limit = startAt(tape, this.at) + size;
    if (kindAt(tape, this.at) !== $.KEY) {
      const { after, count } = afterItems(tape, this.at, visible, limit);
      this.at = after;
      return count;
    }
    let count = 0;
    for (let at = this.at; following(at) < visible && kindAt(tape, at) === $.KEY; count++) {
      at = afterValue(tape, following(at), visible);
      if (at === STILL_OPEN || endAt(tape, preceding(at)) > limit) break;
      this.at = at;
    }
    return count;
  }

  /** Lets the window drop the bytes of the unfinished token, which the caller reads in pieces. */
  streamToken(): void {
    this.keeps = KEEPS_NONE;
  }

  /**
   * Scans more input, and keeps the bytes from the offset `keepFrom` on. Returns false if there is
   * no more input, either for now or because it has ended.
   */
  advance(keepFrom: number = Infinity): boolean {
    if (this.#isFinished) return false;
    const { window } = this;
    const needed = this.firstNeededOffset();
    if (needed !== Infinity) this.checkSize(needed, window.reached);
    const piece = window.fetch();
    if (piece) this.addPiece(piece, needed, keepFrom);
    else if (window.hasEnded) {
      this.drop(needed, keepFrom);
      this.#isFinished = true;
      window.close();
    }
    return piece !== undefined;
  }

  /**
   * Starts again outside all containers. Call this after the window's `Framing` has discarded every
   * token.
   */
  reset(): void {
    this.at = this.atLastDrop = this.level = 0;
    this.keeps = KEEPS_ALL;
  }

  /**
   * Whether the text scanned from `offset` on is strict JSON, with no extension that `JSON.parse`
   * would reject. `offset` must be in the window.
   */
  isStrictFrom(offset: number): boolean {
    return this.scan.nonStrictAt < offset - this.window.base;
  }

  /** The text between two offsets, if it arrived as a string that is still buffered. */
  textAt(start: number, end: number): string | undefined {
    return this.window.input.textAt?.(start, end);
  }

  /** Throws if the range between two offsets is too large to hold. */
  checkSize(start: number, end: number): void {
    if (end - start > this.maxValueSize) throw this.sizeError(this.inputOffset(start));
    if (end - start > MAX_WINDOW) throw this.withHttpStatus(stringTooLong(end - start, undefined));
  }

  /**
   * Creates the `maxValueSize` error for the value at `offset`. The caller must already have mapped
   * the offset with `inputOffset`.
   */
  sizeError(offset: number): Error {
    return sizeError(this.window.input, offset, this.maxValueSize);
  }

  withHttpStatus<Fault extends Error>(error: Fault): Fault {
    return withHttpStatus(this.window.input, error);
  }

  /** Maps an offset to its offset in the original input. They differ if bad bytes were replaced. */
  inputOffset(offset: number): number {
    return inputOffset(this.window.input, offset);
  }

  /** The offset at which the token before `position` ends, even if that token was just dropped. */
  protected endBefore(position: number): number {
    if (position === this.atLastDrop) return this.#consumedAtLastDrop;
    return this.window.base + endAt(this.scan.tape, preceding(position));
  }

  /** The offset of the first untaken token whose bytes must be kept, or `Infinity` if none must. */
  protected firstNeededOffset(): number {
    if (this.hasToken) return this.nextOffset;
    if (this.keeps === KEEPS_NONE) return Infinity;
    const kind = this.window.openKind;
    const isKept = this.keeps === KEEPS_ALL ? kind !== NO_TOKEN_YET : kind === $.KEY;
    return isKept ? this.nextOffset : Infinity;
  }

  protected addPiece(piece: Uint8Array, needed: number, keepFrom: number): void {
    if (this.window.needsDrop(piece)) this.drop(needed, keepFrom);
    this.window.scanPiece(piece);
  }

  protected drop(needed: number, keepFrom: number): void {
    this.#consumedAtLastDrop = this.consumed;
    const moved = this.window.drop(this.at, needed, keepFrom);
    this.atLastDrop = this.at -= moved;
  }
}

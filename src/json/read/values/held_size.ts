import type { TokenCursor } from "../../scan/token_cursor.ts";

/** Counts the bytes of input that one result holds in some form, against `maxValueSize`. */
export class HeldSize {
  /** The offset from which bytes are being counted, or `Infinity` during a pause. */
  from = Infinity;
  /** The bytes that were counted before that. */
  total = 0;
  #cursor: TokenCursor;
  /** Where the result begins, for the error. */
  #offset = 0;

  constructor(cursor: TokenCursor) {
    this.#cursor = cursor;
  }

  /** Starts on the result at `offset`. */
  begin(offset: number): void {
    this.#offset = this.#cursor.inputOffset(offset);
    this.from = offset;
    this.total = 0;
  }

  /** Throws if the count is too high with the bytes up to `offset`. */
  check(offset: number): void {
    const size = this.total + Math.max(0, offset - this.from);
    if (size > this.#cursor.maxValueSize) throw this.#cursor.sizeError(this.#offset);
  }

  /** Counts up to `offset`, and then no further until `resume`. */
  pause(offset: number): void {
    this.check(offset);
    this.total += Math.max(0, offset - this.from);
    this.from = Infinity;
  }

  resume(offset: number): void {
    this.from = offset;
  }

  end(): void {
    this.from = Infinity;
    this.total = 0;
  }
}

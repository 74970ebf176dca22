import type { TokenCursor } from "../../scan/token_cursor.ts";

/** Counts the bytes of input that one result holds in some form, against `maxValueSize`. */
export class HeldSize {
  /** The offset from which bytes are being counted, or `Infinity` during a pause. */
  from = Infinity;
  /** The bytes that were counted before that. */
  total = 0;
  /** The bytes of the results inside it that are built apart, and wait for it. */
  #inner = 0;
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
    this.total = this.#inner = 0;
  }

  /** Throws if the count is too high with the bytes up to `offset`. */
  check(offset: number): void {
    const size = this.total + this.#inner + Math.max(0, offset - this.from);
    if (size > this.#cursor.maxValueSize) throw this.#cursor.sizeError(this.#offset);
  }

  /** Counts up to `offset`, and then no further until `resume`. */
  pause(offset: number): void {
    this.check(offset);
    this.total += Math.max(0, offset - this.from);
    this.from = Infinity;
  }

  /** Counts `size` more, during a pause. */
  add(size: number): void {
    this.total += size;
    this.check(0);
  }

  /** Counts a finished result that stood inside this one, during a pause. */
  addInner(inner: HeldSize): void {
    this.#inner += inner.total + inner.#inner + 1;
    this.check(0);
  }

  resume(offset: number): void {
    this.from = offset;
  }

  end(): void {
    this.from = Infinity;
    this.total = this.#inner = 0;
  }
}

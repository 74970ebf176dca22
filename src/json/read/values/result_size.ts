import type { TokenCursor } from "../../scan/token_cursor.ts";

/** The fields of an `OpenValue` that are needed to measure it. */
interface Counted {
  start: number;
  sizeBefore: number;
}

/**
 * Measures one result for `maxValueSize`. It counts all of the result's bytes, except those that a
 * converter reads. With rules such as `pick`, the subclass {@link SizeWithRules} is used instead.
 */
export class ResultSize {
  /** The offset from which bytes are being counted, or `Infinity` during a pause. */
  from = Infinity;
  /** The bytes that were counted before `from`. */
  protected total = 0;
  protected readonly cursor: TokenCursor;
  /** The total size of the nested results, which are held until this result has been delivered. */
  #inner = 0;
  /** Where the result begins, for the error. */
  #offset = 0;

  constructor(cursor: TokenCursor) {
    this.cursor = cursor;
  }

  /** Starts counting the result at `offset`. */
  begin(offset: number): void {
    this.end();
    this.#offset = this.cursor.inputOffset(this.from = offset);
  }

  end(): void {
    this.from = Infinity;
    this.total = this.#inner = 0;
  }

  /**
   * Throws if the result exceeds `maxValueSize`. If `offset` is given, the size that is checked
   * includes the bytes between `from` and `offset`.
   */
  check(offset: number = 0): void {
    const size = this.total + this.#inner + Math.max(0, offset - this.from);
    if (size > this.cursor.maxValueSize) throw this.cursor.sizeError(this.#offset);
  }

  /** Stops counting at `offset`, until `resume`. */
  pause(offset: number): void {
    this.check(offset);
    this.total += Math.max(0, offset - this.from);
    this.from = Infinity;
  }

  resume(offset: number): void {
    this.from = offset;
  }

  /** Adds the size of a finished result that is nested in this one. */
  addInner(inner: ResultSize): void {
    this.#inner += inner.total + inner.#inner + 1;
    this.check();
  }

  /** Called before a child is read, unless that child is dropped. */
  beginChild(_child: Counted): void {}

  /** Called before a container is read child by child. */
  enter(): void {}

  /** Called after a container was read child by child, if no rule changed anything inside it. */
  keepWhole(_container: Counted): void {}

  /** Called after a value has been taken from the cursor. */
  endValue(isResult: boolean): void {
    if (isResult) this.check(this.cursor.consumed);
  }

  /** Subtracts a value that has been replaced, and so is no longer held. */
  forget(_value: Counted): void {}

  /** Called after a child has been put in its container. `key` is `undefined` in an array. */
  putChild(_key: string | undefined): void {}
}

/** Counts only the children that the rules keep, with their keys and commas. */
export class SizeWithRules extends ResultSize {
  override beginChild(child: Counted): void {
    child.sizeBefore = this.total;
    this.from = child.start = this.cursor.nextOffset;
  }

  override enter(): void {
    this.pause(this.cursor.nextOffset);
  }

  /**
   * Counts all of the container's bytes, white space included, in place of the sum of its children.
   * A container that arrives in one chunk is measured that way, and the size must not depend on the
   * chunking.
   */
  override keepWhole(container: Counted): void {
    this.total = container.sizeBefore;
    this.from = container.start;
  }

  override endValue(): void {
    this.pause(this.cursor.consumed);
  }

  override forget(value: Counted): void {
    this.total = value.sizeBefore;
  }

  override putChild(key: string | undefined): void {
    this.total += key === undefined ? 1 : key.length + 3;
    this.check();
  }
}

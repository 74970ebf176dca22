import * as $ from "../../../kernels/codes.ts";
import type { TokenCursor } from "../../scan/token_cursor.ts";
import type { NumberMode } from "../input/options.ts";
import { DONE, NEEDS_INPUT, PAUSED, STEP_SIZE } from "../read_loop.ts";
import type { ResultSize } from "./result_size.ts";
import { Tree } from "./tree.ts";
import { parseRange, ValueBuilder } from "./value_builder.ts";

/** The largest input for one call of `JSON.parse`, since that call blocks the event loop. */
export const MAX_NATIVE_SIZE = 1024 * 1024;

/**
 * Reads one value in which no path can match. The value is normally held as bytes until it ends,
 * which takes the least memory and lets `maxValueSize` refuse it cheaply. A small value then goes
 * to `JSON.parse`. A large value is scanned a second time, and `ValueBuilder` builds it in steps.
 */
export class WholeValueReader {
  value: unknown = undefined;
  /** The offset from which the cursor must keep the bytes. */
  keepFrom = Infinity;
  #cursor: TokenCursor;
  #start: number;
  #depth: number;
  /** The value's bytes before `keepFrom`. They were copied out of the cursor's buffer. */
  #chunks: Uint8Array[] = [];
  #builder: ValueBuilder | undefined;
  /** The cursor of the second scan. */
  #replay: TokenCursor | undefined;

  /**
   * `cursor` must be before the value. If `grows` is true, the value is not held as bytes, but is
   * built in `tree` as its tokens arrive.
   */
  constructor(cursor: TokenCursor, tree: Tree, numbers: NumberMode, grows: boolean) {
    this.#cursor = cursor;
    this.#start = cursor.nextOffset;
    this.#depth = cursor.depth;
    if (grows || numbers !== "double" || cursor.hasValue || cursor.peek() === $.NUMBER) {
      this.#builder = new ValueBuilder(cursor, tree, numbers);
    } else this.keepFrom = this.#start;
  }

  step(size: ResultSize): number {
    const cursor = this.#replay ?? this.#cursor;
    const builder = this.#builder;
    if (!builder) return this.#collect(size);
    if (this.#replay && !cursor.hasToken) cursor.advance();
    if (!builder.build(cursor.consumed + STEP_SIZE)) {
      if (this.#replay) return PAUSED;
      if (!cursor.hasToken) return NEEDS_INPUT;
      size.check(cursor.consumed);
      return PAUSED;
    }
    this.value = builder.value;
    // Run the second scan to its end, which frees its buffers for reuse.
    while (this.#replay?.advance());
    return DONE;
  }

  #collect(size: ResultSize): number {
    const cursor = this.#cursor;
    const chunks = this.#chunks;
    const { bytes, base } = cursor;
    const from = this.keepFrom;
    if (!cursor.skipToDepth(this.#depth)) {
      if (cursor.reached - from >= (chunks.length > 0 ? STEP_SIZE : MAX_NATIVE_SIZE)) {
        chunks.push(bytes.slice(from - base, (this.keepFrom = cursor.reached) - base));
      }
      return NEEDS_INPUT;
    }
    const end = cursor.consumed;
    size.check(end);
    this.keepFrom = Infinity;
    if (chunks.length === 0 && cursor.isStrictFrom(from)) {
      this.value = parseRange(bytes, from - base, end - base);
      return DONE;
    }
    chunks.push(bytes.subarray(from - base, end - base));
    chunks.reverse();
    this.#replay = cursor.replay({ take: () => chunks.pop(), isDone: true, skipped: this.#start });
    this.#builder = new ValueBuilder(this.#replay, new Tree(), "double");
    return PAUSED;
  }
}

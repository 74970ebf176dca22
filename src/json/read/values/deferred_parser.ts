import { CLOSE_BRACKET, COMMA, OPEN_BRACKET } from "../../../bytes/ascii.ts";
import { allocateStaggered, copySpan } from "../../../bytes/copying.ts";
import * as $ from "../../../kernels/codes.ts";
import type { MatchState } from "../../path/match_state.ts";
import type { Matcher } from "../../path/matcher.ts";
import type { TokenCursor } from "../../scan/token_cursor.ts";
import { KEPT } from "../selection/fate.ts";
import { MatchInfo } from "../selection/match_info.ts";
import { Trimmer } from "../selection/trimmer.ts";
import { MAX_NATIVE_SIZE } from "./whole_value_reader.ts";
import type { ResultQueue } from "./result_queue.ts";
import { parseRange } from "./value_builder.ts";

/** A single value of this size or more gets its own call of `JSON.parse`, which saves a copy. */
const MIN_PARSED_ALONE = 4096;
/** The most bytes in one range. */
const MAX_RANGE = 65536;
const SCRATCH_SIZE = 2 * MAX_RANGE;

let scratch: Uint8Array | undefined;

/**
 * The fast path for results that are already buffered. It collects their byte ranges, joins the
 * ranges as `[a,b,c]`, and parses that with one call of `JSON.parse`. For small values, the
 * overhead of one call per value would cost more than the parsing. `ResultBuilder` gives the same
 * results without this class.
 */
export class DeferredParser {
  #cursor: TokenCursor;
  #results: ResultQueue;
  #trimmer: Trimmer | undefined;
  /**
   * Pairs of start and end positions in `cursor.bytes`. A value that `Trimmer` has cut members from
   * has several ranges. All but the first store `~start`, which means "put no comma before this
   * range".
   */
  #ranges: number[] = [];
  /** How many numbers in `#ranges` are in use. */
  #length = 0;
  /** The bytes in the ranges, with the commas that will join them. */
  #size = 0;
  #infos: MatchInfo[] = [];

  constructor(cursor: TokenCursor, results: ResultQueue) {
    this.#cursor = cursor;
    this.#results = results;
  }

  /** Consumes the next value as a result, if `JSON.parse` can build it. Returns whether it did. */
  tryDefer(matcher: Matcher, state: MatchState, fate: number): boolean {
    const cursor = this.#cursor;
    if (!cursor.hasValue) return false;
    const { tokenStart: start, valueEnd: end, maxValueSize, base } = cursor;
    const isTooLarge = end - start > Math.min(maxValueSize, MAX_NATIVE_SIZE);
    if (isTooLarge || !cursor.isStrictFrom(base + start)) return false;
    const hasNoRule = state.below === 0 && fate === KEPT;
    if (!hasNoRule && cursor.peek() <= $.BEGIN_ARRAY) {
      const hasNoMatchInside = fate === KEPT && state.hasOnlyDescendantNames &&
        matcher.hasNoMatchInside(state);
      if (!hasNoMatchInside) return this.#takeTrimmed(state, fate, start, end);
    }
    const mayTakeMany = hasNoRule && !this.#results.hasInfo && end - start <= MAX_RANGE;
    const size = Math.min(maxValueSize, MAX_RANGE);
    if (mayTakeMany && matcher.isInUniformArray) {
      // The items after this one are all selected too, so one range covers many.
      cursor.takeRun(size);
      this.#add(start, cursor.consumed - base, undefined);
    } else if (mayTakeMany && cursor.depth === 0 && !state.paths.where) {
      this.#takeRoots(start + size);
    } else if (end - start >= MIN_PARSED_ALONE) {
      this.flush();
      const info = this.#takeValue(state);
      this.#results.push(parseRange(cursor.bytes, start, end), info);
    } else this.#add(start, end, this.#takeValue(state));
    return true;
  }

  /**
   * Parses the collected ranges, and queues the values. Must run before `cursor.advance()`, which
   * may move or drop the bytes.
   */
  flush(): void {
    if (this.#length === 0) return;
    const { bytes } = this.#cursor;
    const ranges = this.#ranges;
    const text = scratch ??= allocateStaggered(SCRATCH_SIZE);
    let at = 0;
    for (let i = 0; i < this.#length; i += 2) {
      let start = ranges[i]!;
      if (start < 0) start = ~start;
      else text[at++] = COMMA;
      // Copy a run of values that are one byte apart, such as lines, in a single call. Then
      // overwrite the bytes between them with commas.
      const first = i, shift = at - start;
      while (i + 2 < this.#length && ranges[i + 2] === ranges[i + 1]! + 1) i += 2;
      at = copySpan(bytes, start, ranges[i + 1]!, text, at);
      for (let j = first; j < i; j += 2) text[ranges[j + 1]! + shift] = COMMA;
    }
    // The comma before the first value becomes the opening bracket.
    text[0] = OPEN_BRACKET;
    text[at++] = CLOSE_BRACKET;
    this.#length = this.#size = 0;
    this.#results.pushAll(parseRange(text, 0, at) as unknown[], this.#infos.splice(0));
  }

  /**
   * Takes every root value that ends at or before the position `limit`. They need no matching,
   * because paths that select one root select them all.
   */
  #takeRoots(limit: number): void {
    const cursor = this.#cursor;
    for (let end; cursor.hasValue && (end = cursor.valueEnd) <= limit; cursor.takeValue()) {
      this.#add(cursor.tokenStart, end, undefined);
    }
  }

  #takeTrimmed(state: MatchState, fate: number, start: number, end: number): boolean {
    const trimmer = this.#trimmer ??= new Trimmer(this.#cursor);
    if (end - start > MAX_RANGE || !trimmer.trim(state, fate)) return false;
    this.#add(start, end, this.#takeValue(state));
    const { cuts, length } = trimmer;
    const ranges = this.#ranges;
    // Split the value's range at each cut: end the last range at the cut, and continue after it.
    for (let i = 0; i < length; i += 2) {
      this.#size -= cuts[i + 1]! - cuts[i]!;
      ranges[this.#length - 1] = cuts[i]!;
      ranges[this.#length++] = ~cuts[i + 1]!;
      ranges[this.#length++] = end;
    }
    return true;
  }

  #takeValue(state: MatchState): MatchInfo | undefined {
    const cursor = this.#cursor;
    const info = this.#results.hasInfo ? new MatchInfo(cursor, state) : undefined;
    cursor.takeValue();
    info?.finish(cursor);
    return info;
  }

  #add(start: number, end: number, info: MatchInfo | undefined): void {
    if (this.#size + end - start + 2 > SCRATCH_SIZE) this.flush();
    this.#size += end - start + 1;
    this.#ranges[this.#length++] = start;
    this.#ranges[this.#length++] = end;
    if (info) this.#infos.push(info);
  }
}

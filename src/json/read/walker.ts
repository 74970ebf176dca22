import * as $ from "../../kernels/codes.ts";
import { decodeKey } from "../decode_string.ts";
import type { TokenWindow } from "../token_window.ts";
import type { Converter, ConverterContext, NumberMode } from "./options.ts";
import type { MatchState } from "./path_matcher.ts";
import { parseRange, Results } from "./results.ts";
import { scalarAt } from "./scalar.ts";

/** An object or an array that is being built. */
export type Container = Record<string | number, unknown>;

/** A container that the walker has gone into. */
export interface Frame {
  state: MatchState;
  /** Absent when the walker only passes through on its way to selected values. */
  target: Container | undefined;
  isArray: boolean;
  /** The key or index of the current member. */
  step: string | number;
  /** Its place among the results, or -1. */
  place: number;
}

const NOT_PASSING = -1;

/** Sets a member as `JSON.parse` does: `__proto__` is a key like any other. */
export function setMember(target: Container, step: string | number, value: unknown): void {
  if (step !== "__proto__") target[step] = value;
  else {
    const member = { value, writable: true, enumerable: true, configurable: true };
    Object.defineProperty(target, step, member);
  }
}

/**
 * Finds and builds the selected values, synchronously, one tape at a time. It goes token by token
 * only through containers that a path leads into. Any other value is jumped over, and if it is
 * wanted, its bytes go to `JSON.parse` whole.
 */
export class Walker {
  readonly results: Results;
  /** Set when `run` stopped before a value that this converter must consume. */
  converter: Converter | undefined = undefined;
  /** A walk of one value has finished it. */
  isDone = false;
  protected readonly window: TokenWindow;
  protected readonly frames: Frame[] = [];
  #root: MatchState;
  #numbers: NumberMode;
  #isNative: boolean;
  #one: { convertsRoot: boolean } | undefined;
  // The value that is being jumped over or converted.
  #passDepth = NOT_PASSING;
  #isKept = false;
  #start = 0;
  #place = -1;

  /** With `one`, the walk is of the next value alone, which counts as selected. */
  constructor(
    window: TokenWindow,
    root: MatchState,
    numbers: NumberMode,
    one?: { convertsRoot: boolean },
  ) {
    this.window = window;
    this.results = new Results(window);
    this.#root = root;
    this.#numbers = numbers;
    this.#one = one;
    const extensions = window.scan.options & ($.ALLOW_COMMENTS | $.ALLOW_TRAILING_COMMAS);
    this.#isNative = numbers === "double" && extensions === 0;
  }

  /** Goes on until the tape runs out, a converter is due, or the walk is done. */
  run(): void {
    try {
      while (!this.isDone && this.converter === undefined && this.next());
    } finally {
      this.results.flush();
    }
  }

  /** Where the value for `converter` stands. */
  get context(): ConverterContext {
    return { path: this.window.pathOfNext(), parent: this.frames.at(-1)?.target };
  }

  /** Takes the result of `converter`. The bytes that it consumed were not held. */
  converted(value: unknown, heldFrom: number): void {
    this.converter = undefined;
    this.window.heldFrom = heldFrom + this.window.consumed - this.#start;
    this.put(value);
    this.finish(value, this.#place);
  }

  /** Takes one token or one whole value. False if the tape has run out. */
  protected next(): boolean {
    if (this.#passDepth !== NOT_PASSING) return this.#pass();
    const { window, frames } = this;
    const kind = window.peek();
    const { tape, tapeLength } = window.scan;
    const at = window.index;
    const frame = frames.length > 0 ? frames[frames.length - 1] : undefined;
    if (at >= tapeLength && (kind === $.KEY || kind === $.COMMENT || kind < 0)) return false;
    if (kind === $.COMMENT) {
      window.dropComment();
    } else if (kind === $.KEY) {
      window.index += $.ENTRY_SIZE;
      const start = tape[at + 1]!, end = tape[at + 2]!;
      if (!frame!.target) window.checkSize(window.base + start, window.base + end);
      if (frame!.target || frame!.state.usesKeys) {
        frame!.step = decodeKey(window.bytes, start + 1, end - 1, tape[at]! >= $.COMPLEX);
      }
    } else if (kind === $.END_OBJECT || kind === $.END_ARRAY) {
      window.index += $.ENTRY_SIZE;
      window.depth--;
      frames.pop();
      this.finish(frame!.target, frame!.place);
    } else {
      this.#begin(kind, frame);
    }
    return true;
  }

  /** Whether a wanted value of this kind, which goes on past the tape, is built as it arrives. */
  protected grows(_kind: number, _place: number): boolean {
    return false;
  }

  /** Puts `value` into the container that is being built, if there is one. */
  protected put(value: unknown): void {
    const frame = this.frames[this.frames.length - 1];
    if (frame?.target) setMember(frame.target, frame.step, value);
  }

  /** Ends the current value, which goes to `place` unless that is -1. */
  protected finish(value: unknown, place: number): void {
    if (place >= 0) {
      this.#checkHeld();
      this.results.fill(place, value);
    }
    this.#leave();
  }

  #checkHeld(): void {
    const { window } = this;
    if (window.heldFrom !== Infinity) window.checkSize(window.heldFrom, window.consumed);
  }

  #leave(): void {
    const { frames } = this;
    if (frames.length === 0) this.isDone = this.#one !== undefined;
    if (frames.length === 0 || !frames[frames.length - 1]!.target) this.window.heldFrom = Infinity;
  }

  #begin(kind: number, parent: Frame | undefined): void {
    const { window } = this;
    const one = this.#one;
    if (parent?.isArray) (parent.step as number)++;
    const state = parent ? parent.state.child(parent.step) : this.#root;
    const isSelected = one ? !parent : state.isSelected;
    const isInside = parent?.target !== undefined;
    const isKept = isSelected || isInside;
    if (isSelected && parent?.isArray && !isInside && this.#takeItems(parent, state)) return;
    const start = this.#start = window.nextOffset;
    const place = this.#place = isSelected ? this.results.reserve() : -1;

    if (isKept && state.converter && (parent || !one || one.convertsRoot)) {
      if (isInside) window.checkSize(window.heldFrom, start);
      this.converter = state.converter;
      return;
    }
    if (isSelected && !isInside) window.heldFrom = start;
    const isContainer = kind <= $.BEGIN_ARRAY;
    const goesPastTape = isContainer
      ? window.scan.tape[window.index + 2] === 0
      : window.index >= window.scan.tapeLength;
    const grows = isKept && goesPastTape && this.grows(kind, place);
    if (isContainer && (state.isLive || grows || (isKept && !this.#isNative))) {
      const isArray = kind === $.BEGIN_ARRAY;
      const target = isKept ? (isArray ? [] : {}) as Container : undefined;
      this.put(target);
      this.frames.push({ state, target, isArray, step: isArray ? -1 : "", place });
      window.index += $.ENTRY_SIZE;
      window.depth++;
    } else if (!grows) {
      this.#passDepth = window.depth;
      this.#isKept = window.holdsTokens = isKept;
      if (isKept) window.pin = start;
    }
  }

  /**
   * Takes at once all the items that are whole on the tape, if nothing tells one from another.
   * Beginning and passing each, which is the plain twin, costs more than parsing a small one.
   */
  #takeItems(array: Frame, state: MatchState): boolean {
    const { window, results } = this;
    if (state.isLive || state.converter || array.state.usesIndexes) return false;
    if (!this.#isNative || results.paths || results.ends) return false;
    if (window.maxValueSize < $.MAX_INPUT) return false;
    const { tape, tapeLength } = window.scan;
    let at = window.index;
    let count = 0;
    for (; at < tapeLength && tape[at] !== $.END_ARRAY; count++) {
      if (tape[at]! <= $.BEGIN_ARRAY) {
        if (tape[at + 2] === 0) break;
        at = tape[at + 2]!;
      }
      at += $.ENTRY_SIZE;
    }
    if (count === 0) return false;
    results.deferItems(count, tape[window.index + 1]!, tape[at - 1]!);
    (array.step as number) += count - 1;
    window.index = at;
    return true;
  }

  #pass(): boolean {
    const { window, frames } = this;
    if (!window.passValue(this.#passDepth)) return false;
    this.#passDepth = NOT_PASSING;
    window.holdsTokens = true;
    if (!this.#isKept) return true;

    window.pin = Infinity;
    this.#checkHeld();
    const { tape } = window.scan;
    const last = window.index - $.ENTRY_SIZE;
    const start = this.#start - window.base, end = tape[last + 2]!;
    const isInside = frames.length > 0 && frames[frames.length - 1]!.target !== undefined;
    if (this.#isNative && !isInside && !this.#one) {
      this.results.defer(this.#place, start, end);
    } else {
      const value = tape[last]! <= $.END_ARRAY
        ? parseRange(window.bytes, start, end)
        : scalarAt(tape, last, window.bytes, this.#numbers);
      this.put(value);
      if (this.#place >= 0) this.results.fill(this.#place, value);
    }
    this.#leave();
    return true;
  }
}

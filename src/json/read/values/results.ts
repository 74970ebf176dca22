import { CLOSE_BRACKET, COMMA, OPEN_BRACKET } from "../../../bytes/ascii.ts";
import type { MatchState } from "../../path/match_state.ts";
import type { TokenCursor } from "../../scan/token_cursor.ts";
import { MAX_NATIVE_SIZE } from "./plain_value.ts";
import { ResultFacts } from "./result_facts.ts";
import { parseRange } from "./value_builder.ts";

/** What stands for a value that was left out. */
export const DROPPED: unique symbol = /* @__PURE__ */ Symbol();
/** What stands for a container in which `pick` found nothing. */
export const NOT_FOUND: unique symbol = /* @__PURE__ */ Symbol();
const PENDING = {};

/** A value of this size is parsed on its own: the call costs nothing beside it. */
const LARGE = 4096;
/** The most bytes in one run of items. */
const MAX_RUN_SIZE = 65536;
const SCRATCH_SIZE = 2 * MAX_RUN_SIZE;

let scratch: Uint8Array | undefined;

/**
 * The selected values that wait to be delivered, in the order in which they begin. Small ones are
 * noted as ranges of the window, and built together by one call of `JSON.parse`.
 */
export class Results {
  #values: unknown[] = [];
  /** Beside each value, if they are wanted. */
  #facts: ResultFacts[] | undefined;
  /** The first value that is not delivered. */
  #next = 0;
  /** The number of delivered values that have left the lists. A place counts them too. */
  #gone = 0;
  /** The first place whose facts may not have been remembered. */
  #remembered = 0;
  #cursor: TokenCursor;
  /** For each run of values that wait to be parsed: its start, end, first place and count. */
  #runs: number[] = [];
  #runsSize = 0;

  constructor(cursor: TokenCursor, hasFacts: boolean) {
    this.#cursor = cursor;
    this.#facts = hasFacts ? [] : undefined;
  }

  get hasFacts(): boolean {
    return this.#facts !== undefined;
  }

  /** Whether a value can be taken. */
  get isReady(): boolean {
    return this.#next < this.#values.length && this.#values[this.#next] !== PENDING;
  }

  /** The facts of the value that `take` will give. */
  get nextFacts(): ResultFacts | undefined {
    return this.#facts?.[this.#next];
  }

  /** Hands over the next value, and keeps no reference to it. */
  take(): unknown {
    const value = this.#values[this.#next];
    this.#values[this.#next++] = undefined;
    return value;
  }

  /** Hands over up to `count` values, as far as they are ready. */
  takeMany(count: number): unknown[] {
    const values = this.#values;
    const start = this.#next;
    const limit = Math.min(start + count, values.length);
    let end = start;
    while (end < limit && values[end] !== PENDING) end++;
    this.#next = end;
    const taken = values.slice(start, end);
    values.fill(undefined, start, end);
    return taken;
  }

  /** Keeps a place for the value that comes next, whose state is `state`. */
  reserve(state: MatchState): number {
    this.#tidy();
    this.#facts?.push(new ResultFacts(this.#cursor, state));
    return this.#gone + this.#values.push(PENDING) - 1;
  }

  /** Fills a place with the value that has just been taken. */
  fill(place: number, value: unknown): void {
    this.#values[place - this.#gone] = value;
    this.#facts?.[place - this.#gone]?.finish(this.#cursor);
  }

  /** Adds something that has facts of its own. */
  add(value: unknown, facts: ResultFacts): void {
    this.#values.push(value);
    this.#facts!.push(facts);
  }

  /**
   * Takes the next value if it is at hand, and leaves it to `JSON.parse`: with `isAmongLikeItems`,
   * the items after it too. A slot for each, which is the plain twin, costs more than a small parse.
   */
  deferNext(state: MatchState, isAmongLikeItems: boolean): boolean {
    const cursor = this.#cursor;
    if (!cursor.hasValue) return false;
    const start = cursor.tokenStart, end = cursor.valueEnd;
    const { maxValueSize, base } = cursor;
    if (end - start > Math.min(maxValueSize, MAX_NATIVE_SIZE)) return false;
    if (!cursor.isStrictFrom(base + start)) return false;
    const mayRun = isAmongLikeItems && !this.hasFacts;
    const count = mayRun ? cursor.takeRun(Math.min(maxValueSize, MAX_RUN_SIZE)) : 0;
    if (count > 0) this.#deferItems(count, start, cursor.consumed - base);
    else {
      const place = this.reserve(state);
      cursor.takeValue();
      this.#defer(place, start, end);
    }
    return true;
  }

  /** Fills a place with the JSON from `start` to `end`, by the next `flush` at the latest. */
  #defer(place: number, start: number, end: number): void {
    if (end - start >= LARGE) return this.fill(place, parseRange(this.#cursor.bytes, start, end));
    this.#facts?.[place - this.#gone]?.finish(this.#cursor);
    this.#addRun(start, end, place, 1);
  }

  /** Adds the `count` items from `start` to `end`, in the same way. They get no facts. */
  #deferItems(count: number, start: number, end: number): void {
    this.#tidy();
    const values = this.#values;
    if (values.length > this.#next) {
      this.#addRun(start, end, this.#gone + values.length, count);
      for (let i = 0; i < count; i++) values.push(PENDING);
    } else {
      // With nothing before them, the parsed array can be the list.
      this.#dropDelivered();
      this.#values = this.#parse([start, end, 0, count]);
    }
  }

  /** Builds the deferred values. It must come before the cursor advances. */
  flush(): void {
    const runs = this.#runs;
    if (runs.length === 0) return;
    const parsed = this.#parse(runs);
    const values = this.#values;
    for (let i = 0, from = 0; i < runs.length; i += 4) {
      const first = runs[i + 2]! - this.#gone, count = runs[i + 3]!;
      for (let k = 0; k < count; k++) values[first + k] = parsed[from++];
    }
    this.#runs = [];
    this.#runsSize = 0;
  }

  /** Has the facts of the values that can't be delivered yet take what they need of the window. */
  remember(upTo?: number): void {
    const facts = this.#facts!;
    const pending = this.#values.indexOf(PENDING, this.#next);
    if (pending < 0) return;
    let isDone = true;
    for (let i = Math.max(pending, this.#remembered - this.#gone); i < facts.length; i++) {
      if (!facts[i]!.remember(this.#cursor, upTo)) isDone = false;
      if (isDone) this.#remembered = this.#gone + i + 1;
    }
  }

  /** Drops all values. */
  clear(): void {
    this.#next = this.#values.length;
    this.#dropDelivered();
  }

  /** After a failure: drops the values that were begun and not finished. */
  salvage(): void {
    const isWhole = this.#values.map((value, place) => place >= this.#next && value !== PENDING);
    const keep = <T>(list: T[]): T[] => list.filter((_, place) => isWhole[place]);
    this.#values = keep(this.#values);
    this.#facts &&= keep(this.#facts);
    this.#next = 0;
  }

  #addRun(start: number, end: number, place: number, count: number): void {
    if (this.#runsSize + end - start + 2 > SCRATCH_SIZE) this.flush();
    this.#runsSize += end - start + 1;
    this.#runs.push(start, end, place, count);
  }

  #parse(runs: number[]): unknown[] {
    const { bytes } = this.#cursor;
    const target = scratch ??= new Uint8Array(SCRATCH_SIZE);
    let at = 0;
    for (let i = 0; i < runs.length; i += 4) {
      const start = runs[i]!, end = runs[i + 1]!;
      target[at++] = i === 0 ? OPEN_BRACKET : COMMA;
      if (end - start > 48) target.set(bytes.subarray(start, end), at);
      else for (let k = start; k < end; k++) target[at + k - start] = bytes[k]!;
      at += end - start;
    }
    target[at++] = CLOSE_BRACKET;
    return parseRange(target, 0, at) as unknown[];
  }

  #tidy(): void {
    if (this.#next > 0 && this.#next * 2 >= this.#values.length) this.#dropDelivered();
  }

  #dropDelivered(): void {
    const next = this.#next;
    this.#values = this.#values.slice(next);
    this.#facts &&= this.#facts.slice(next);
    this.#gone += next;
    this.#next = 0;
  }
}

import type { MatchState } from "../../path/match_state.ts";
import { Trimmer } from "../../path/trimmer.ts";
import type { TokenCursor } from "../../scan/token_cursor.ts";
import { Batch, MAX_RUN_SIZE } from "./batch.ts";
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
  /** The values that come after `#values`, and wait to be parsed. */
  #batch: Batch;
  #trimmer: Trimmer | undefined;

  constructor(cursor: TokenCursor, hasFacts: boolean) {
    this.#cursor = cursor;
    this.#batch = new Batch(cursor);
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
    this.flush();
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
    this.flush();
    this.#values.push(value);
    this.#facts!.push(facts);
  }

  /** Whether the next value has ended, and may go to `JSON.parse` as it is. */
  get isNextAtHand(): boolean {
    const cursor = this.#cursor;
    if (!cursor.hasValue) return false;
    const start = cursor.tokenStart;
    return cursor.valueEnd - start <= Math.min(cursor.maxValueSize, MAX_NATIVE_SIZE) &&
      cursor.isStrictFrom(cursor.base + start);
  }

  /**
   * Takes that value, and leaves it to `JSON.parse`: with `isAmongLikeItems`, the items after it
   * too. A slot for each, which is the plain twin, costs more than a small parse.
   */
  deferNext(state: MatchState, isAmongLikeItems: boolean): void {
    const cursor = this.#cursor;
    const { tokenStart: start, valueEnd: end, maxValueSize, base } = cursor;
    if (end - start >= LARGE) {
      const place = this.reserve(state);
      cursor.takeValue();
      this.fill(place, parseRange(cursor.bytes, start, end));
    } else if (isAmongLikeItems && !this.hasFacts) {
      cursor.takeRun(Math.min(maxValueSize, MAX_RUN_SIZE));
      this.#defer(start, cursor.consumed - base);
    } else this.#deferOne(state, start, end);
  }

  /** The same for a container that `pick` or `omit` applies to, if its text can be trimmed. */
  deferTrimmed(state: MatchState, isPicking: boolean): boolean {
    const cursor = this.#cursor;
    const { tokenStart: start, valueEnd: end } = cursor;
    const trimmer = this.#trimmer ??= new Trimmer(cursor);
    if (end - start > MAX_RUN_SIZE || !trimmer.trim(state, isPicking)) return false;
    this.#deferOne(state, start, end);
    const { cuts, length } = trimmer;
    for (let i = 0; i < length; i += 2) this.#batch.cut(cuts[i]!, cuts[i + 1]!);
    return true;
  }

  /** Builds the deferred values. It must come before the cursor advances. */
  flush(): void {
    if (this.#batch.isEmpty) return;
    const parsed = this.#batch.take();
    if (this.#next < this.#values.length) {
      this.#tidy();
      for (const value of parsed) this.#values.push(value);
    } else {
      // With nothing before them, the parsed array can be the list.
      this.#dropDelivered();
      this.#values = parsed;
    }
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

  #deferOne(state: MatchState, start: number, end: number): void {
    const cursor = this.#cursor;
    const facts = this.#facts && new ResultFacts(cursor, state);
    cursor.takeValue();
    this.#defer(start, end);
    if (!facts) return;
    facts.finish(cursor);
    this.#facts!.push(facts);
  }

  #defer(start: number, end: number): void {
    if (!this.#batch.hasRoomFor(end - start)) this.flush();
    this.#batch.add(start, end);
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

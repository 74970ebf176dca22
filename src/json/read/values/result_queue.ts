import type { TokenCursor } from "../../scan/token_cursor.ts";
import type { MatchInfo } from "../selection/match_info.ts";

/** Stands for a value that was left out, such as one that `replace` turned into `undefined`. */
export const NO_VALUE: unique symbol = /* @__PURE__ */ Symbol();

/** The placeholder in a reserved slot. */
const UNFINISHED = {};

/**
 * The results that wait to be delivered, in the order in which they begin in the input. An outer
 * result begins before its nested results but ends after them. So a result reserves a slot when it
 * begins, gets a ticket for that slot, and fills the slot when it ends.
 */
export class ResultQueue {
  /** Whether each value comes with a {@link MatchInfo}. */
  readonly hasInfo: boolean;
  #values: unknown[] = [];
  #infos: MatchInfo[] = [];
  /** The index of the first value that has not been delivered. */
  #next = 0;
  /**
   * How many delivered values have been removed from the front of `#values`. A value's ticket is
   * its index plus this number.
   */
  #removed = 0;
  /** The first ticket for which `saveErrorPlaces` still has work to do. */
  #savedTo = 0;

  constructor(hasInfo: boolean) {
    this.hasInfo = hasInfo;
  }

  /** Whether a value can be taken. */
  get isReady(): boolean {
    return this.#next < this.#values.length && this.#values[this.#next] !== UNFINISHED;
  }

  /** The info of the value that `take` will give. */
  get nextInfo(): MatchInfo | undefined {
    return this.hasInfo ? this.#infos[this.#next] : undefined;
  }

  /** Returns the next value, and keeps no reference to it. */
  take(): unknown {
    const value = this.#values[this.#next];
    this.#values[this.#next++] = undefined;
    return value;
  }

  /** Returns up to `count` values. It stops before the first unfinished one. */
  takeMany(count: number): unknown[] {
    const start = this.#next;
    const taken = this.#values.slice(start, start + count);
    const unfinished = taken.indexOf(UNFINISHED);
    if (unfinished >= 0) taken.length = unfinished;
    this.#values.fill(undefined, start, this.#next += taken.length);
    return taken;
  }

  /** Adds a value, and returns its ticket. */
  push(value: unknown, info: MatchInfo | undefined): number {
    this.#compact();
    if (info) this.#infos.push(info);
    return this.#removed + this.#values.push(value) - 1;
  }

  /** Adds many values. The queue may take ownership of the array `values`. */
  pushAll(values: unknown[], infos: MatchInfo[]): void {
    this.#compact();
    for (const info of infos) this.#infos.push(info);
    if (this.#values.length === 0) this.#values = values;
    else if (this.#values.length < values.length) this.#values = this.#values.concat(values);
    else for (const value of values) this.#values.push(value);
  }

  /** Reserves a slot for a value that has begun, and returns the ticket for `fill`. */
  reserve(info: MatchInfo | undefined): number {
    return this.push(UNFINISHED, info);
  }

  /** Fills a reserved slot, and returns its info. */
  fill(ticket: number, value: unknown): MatchInfo | undefined {
    this.#values[ticket - this.#removed] = value;
    return this.hasInfo ? this.#infos[ticket - this.#removed] : undefined;
  }

  /**
   * Saves the line number and an excerpt, for `onError`, of each value from the first unfinished
   * one on. Those values will still be queued when `cursor.advance()` drops their bytes.
   */
  saveErrorPlaces(cursor: TokenCursor, upTo?: number): void {
    const infos = this.#infos;
    const first = this.#values.indexOf(UNFINISHED, this.#next);
    if (first < 0) return;
    let areAllSaved = true;
    for (let i = Math.max(first, this.#savedTo - this.#removed); i < infos.length; i++) {
      if (!infos[i]!.saveErrorPlace(cursor, upTo)) areAllSaved = false;
      if (areAllSaved) this.#savedTo = this.#removed + i + 1;
    }
  }

  clear(): void {
    this.#next = this.#values.length;
    this.#compact();
  }

  /** After a failure, drops the unfinished values, so that later finished ones are delivered. */
  dropUnfinished(): void {
    const values = this.#values;
    const stays = (_: unknown, i: number): boolean => i >= this.#next && values[i] !== UNFINISHED;
    this.#values = values.filter(stays);
    this.#infos = this.#infos.filter(stays);
    this.#next = 0;
  }

  /**
   * Removes the delivered values, but only once they fill half of `#values`. Waiting until then
   * keeps the total cost linear.
   */
  #compact(): void {
    const next = this.#next;
    if (next === 0 || next * 2 < this.#values.length) return;
    this.#values = this.#values.slice(next);
    if (this.hasInfo) this.#infos = this.#infos.slice(next);
    this.#removed += next;
    this.#next = 0;
  }
}

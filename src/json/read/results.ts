import { decoder } from "../../bytes/utf8.ts";
import type { Path } from "../location.ts";
import type { TokenWindow } from "../token_window.ts";

/** A value of this size is parsed on its own: the call costs nothing beside it. */
const LARGE = 4096;
const PENDING = {};

let scratch: Uint8Array | undefined;

/** Parses a checked value. */
export function parseRange(bytes: Uint8Array, start: number, end: number): unknown {
  return JSON.parse(decoder.decode(bytes.subarray(start, end)));
}

/**
 * The selected values that wait to be delivered, in the order in which they begin. Small ones are
 * noted as ranges of the window, and built together by one call of `JSON.parse`.
 */
export class Results {
  values: unknown[] = [];
  /** Beside each value, if they are wanted: its path, and the offset at which it ends. */
  paths: Path[] | undefined = undefined;
  ends: number[] | undefined = undefined;
  /** The first value that is not delivered. */
  next = 0;
  /** The number of delivered values that have left the lists. A place counts them too. */
  #dropped = 0;
  #window: TokenWindow;
  /** For each run of values that wait to be parsed: its start, end, first place and count. */
  #runs: number[] = [];

  constructor(window: TokenWindow) {
    this.#window = window;
  }

  /** Whether a value can be taken. */
  get isReady(): boolean {
    return this.next < this.values.length && this.values[this.next] !== PENDING;
  }

  /** Hands over the next value, and keeps no reference to it. */
  take(): unknown {
    const value = this.values[this.next];
    this.values[this.next++] = undefined;
    return value;
  }

  /** Keeps a place for the value that comes next in the window. */
  reserve(): number {
    this.#tidy();
    this.paths?.push(this.#window.pathOfNext());
    this.ends?.push(0);
    return this.#dropped + this.values.push(PENDING) - 1;
  }

  /** Fills a place with the value that has just ended. */
  fill(place: number, value: unknown): void {
    this.values[place - this.#dropped] = value;
    if (this.ends) this.ends[place - this.#dropped] = this.#window.consumed;
  }

  /** Fills a place with the JSON from `start` to `end`, by the next `flush` at the latest. */
  defer(place: number, start: number, end: number): void {
    const { bytes } = this.#window;
    if (end - start >= LARGE) return this.fill(place, parseRange(bytes, start, end));
    this.fill(place, PENDING);
    this.#runs.push(start, end, place, 1);
  }

  /** Adds the `count` items from `start` to `end`, in the same way. They get no path and no end. */
  deferItems(count: number, start: number, end: number): void {
    this.#tidy();
    const { values } = this;
    this.#runs.push(start, end, this.#dropped + values.length, count);
    for (let i = 0; i < count; i++) values.push(PENDING);
  }

  /** Builds the deferred values. It must come before the window moves. */
  flush(): void {
    const runs = this.#runs;
    if (runs.length === 0) return;
    const { bytes } = this.#window;
    // One window, a comma for each of its values, and the start of a value from the window before.
    const target = scratch ??= new Uint8Array(2 * 65536 + 2 * LARGE);
    let at = 0;
    for (let i = 0; i < runs.length; i += 4) {
      const start = runs[i]!, end = runs[i + 1]!;
      target[at++] = i === 0 ? 91 : 44;
      if (end - start > 48) target.set(bytes.subarray(start, end), at);
      else for (let k = start; k < end; k++) target[at + k - start] = bytes[k]!;
      at += end - start;
    }
    target[at++] = 93;
    const parsed = parseRange(target, 0, at) as unknown[];
    const { values } = this;
    for (let i = 0, from = 0; i < runs.length; i += 4) {
      const first = runs[i + 2]! - this.#dropped, count = runs[i + 3]!;
      for (let k = 0; k < count; k++) values[first + k] = parsed[from++];
    }
    this.#runs = [];
  }

  /** Drops all values. */
  clear(): void {
    this.next = this.values.length;
    this.#dropDelivered();
  }

  /** After a failure: drops the values that were begun and not finished. */
  salvage(): void {
    const isWhole = this.values.map((value, place) => place >= this.next && value !== PENDING);
    const keep = <T>(list: T[]): T[] => list.filter((_, place) => isWhole[place]);
    this.values = keep(this.values);
    this.paths &&= keep(this.paths);
    this.ends &&= keep(this.ends);
    this.next = 0;
  }

  #tidy(): void {
    if (this.next > 0 && this.next * 2 >= this.values.length) this.#dropDelivered();
  }

  #dropDelivered(): void {
    const { next } = this;
    this.values = this.values.slice(next);
    this.paths &&= this.paths.slice(next);
    this.ends &&= this.ends.slice(next);
    this.#dropped += next;
    this.next = 0;
  }
}

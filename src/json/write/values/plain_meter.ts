import { kindOf, type Members, type ValueKind } from "./value_kind.ts";
import { CONVERTER_KEY } from "./converter_key.ts";

/** Roughly the most characters that one call of `JSON.stringify` may be asked to make. */
export const BATCH_SIZE = 65536;
/** Limits the meter's recursion, which also stops it on a cycle. */
const MAX_LEVELS = 500;
const NUMBER_SIZE = 10;
/** The levels at which the keys of an object may be kept for `takeKeys`. */
const LISTED_LEVELS = 2;

const hasOwn = Object.prototype.hasOwnProperty;

/**
 * Items that one call of `JSON.stringify` can write. `rejected` is the next item, if that is not
 * plain.
 */
interface PlainItems {
  items: unknown[];
  rejected?: unknown;
}

function isPlainDate(value: object): boolean {
  return value instanceof Date && value.toJSON === Date.prototype.toJSON &&
    value.toISOString === Date.prototype.toISOString;
}

/**
 * Finds the parts of a value that are small, and plain enough for `JSON.stringify` to write as the
 * serialiser would. Measuring first and stringifying natively is several times as fast as writing
 * each token from JavaScript, which gives the same bytes.
 */
export class PlainMeter {
  #indent: number;
  #maxDepth: number;
  #deepest = 0;
  // The containers in which the last measurement gave up, innermost first, and how many members of
  // each were plain. The serialiser enters the same containers next, so nothing is measured twice.
  #containers: object[] = [];
  #plainCounts: number[] = [];
  #listedLevels = 0;
  /** The keys of each object at those levels that the last measurement gave up on. */
  #listed: Map<object, string[]> | undefined;

  constructor(indent: number, maxDepth: number) {
    this.#indent = indent;
    this.#maxDepth = maxDepth;
  }

  /**
   * Whether `value`, at `depth`, is small and plain. Keeping its keys for `takeKeys` slows a small
   * object by a quarter, so that is done only if it `mayBeWide`. Pass `kind` if it is known.
   */
  isPlain(value: object, depth: number, mayBeWide: boolean, kind?: ValueKind): boolean {
    this.#begin(depth, mayBeWide ? LISTED_LEVELS : 0);
    const members = value as Members;
    // The `kind` of a `toJSON` result ignores that result's own `toJSON`, which `JSON.stringify`
    // would call.
    const isKnownObject = kind === "object" && members.toJSON === undefined &&
      depth < this.#deepest;
    const left = isKnownObject
      ? this.#measureObject(members, BATCH_SIZE - 3, depth + 1, true)
      : this.#measure(value, BATCH_SIZE, depth);
    return left >= 0;
  }

  /**
   * Takes plain items of `array` from `start` until they fill a batch. If one is not plain, that is
   * `rejected`, so that it need not be read again.
   */
  takeItems(array: unknown[], start: number, end: number, depth: number): PlainItems {
    this.#begin(depth, 0);
    const margin = depth * this.#indent;
    const items: unknown[] = [];
    for (let i = start, size = 0; i < end && size < BATCH_SIZE; i++) {
      const item = array[i];
      const left = typeof item === "number"
        ? BATCH_SIZE - NUMBER_SIZE
        : this.#measure(item, BATCH_SIZE, depth);
      if (left < 0) return { items, rejected: item };
      size += BATCH_SIZE - left + margin;
      items.push(item);
    }
    return { items };
  }

  /** If the last measurement gave up inside `container`: how many of its first members were plain. */
  takePlainCount(container: object): number | undefined {
    if (this.#containers.length === 0 || this.#containers.at(-1) !== container) return undefined;
    this.#containers.pop();
    return this.#plainCounts.pop();
  }

  /** Like `Object.keys`, but reuses the measurement's list: listing is most of a wide object's cost. */
  takeKeys(object: object): string[] {
    const keys = this.#listed?.get(object);
    this.#listed?.delete(object);
    return keys ?? Object.keys(object);
  }

  #begin(depth: number, listedLevels: number): void {
    this.#listedLevels = listedLevels;
    this.#listed = undefined;
    if (this.#plainCounts.length > 0) this.#containers.length = this.#plainCounts.length = 0;
    this.#deepest = Math.min(this.#maxDepth, depth + MAX_LEVELS);
  }

  /**
   * Returns `budget` less the rough size of `value`. It is negative if `value` is large or not
   * plain.
   */
  #measure(value: unknown, budget: number, depth: number): number {
    if (typeof value === "string") return budget - value.length - 3;
    if (typeof value === "number") return budget - NUMBER_SIZE;
    if (typeof value !== "object") {
      return typeof value === "bigint" || typeof value === "function" ? -1 : budget - 5;
    }
    if (value === null) return budget - 5;
    if (depth >= this.#deepest) return -1;
    return Array.isArray(value)
      ? this.#measureArray(value, budget - 3, depth + 1)
      : this.#measureObject(value as Members, budget - 3, depth + 1, false);
  }

  #measureArray(array: unknown[], budget: number, depth: number): number {
    const members = array as unknown as Members;
    if (members.toJSON !== undefined || members[CONVERTER_KEY] !== undefined) return -1;
    const margin = depth * this.#indent;
    for (let i = 0; i < array.length; i++) {
      const item = array[i];
      if (typeof item === "number") budget -= NUMBER_SIZE;
      else budget = this.#measure(item, budget, depth);
      if ((budget -= margin) < 0) return this.#giveUp(array, i);
    }
    return budget;
  }

  #measureObject(object: Members, budget: number, depth: number, isKnownObject: boolean): number {
    // Reading a property that is absent is ten times as slow where each object has other keys.
    const isOrdinary = isKnownObject || Object.getPrototypeOf(object) === Object.prototype &&
        !hasOwn.call(object, "toJSON") && !hasOwn.call(object, CONVERTER_KEY) &&
        !hasOwn.call(object, Symbol.asyncIterator);
    const kind = isOrdinary ? "object" : kindOf(object, true);
    if (kind !== "object") return kind === "toJSON" && isPlainDate(object) ? budget - 27 : -1;
    const margin = depth * this.#indent + 3;
    const keys: string[] | undefined = depth <= this.#listedLevels ? [] : undefined;
    let plainCount = 0;
    for (const key in object) {
      keys?.push(key);
      if (budget < 0) continue;
      const member = object[key];
      budget -= key.length + margin;
      // The commonest members are counted here, because an engine won't inline a recursive call.
      if (typeof member === "string") budget -= member.length + 3;
      else if (typeof member === "number") budget -= NUMBER_SIZE;
      else if (typeof member === "boolean" || member === null) budget -= 5;
      else budget = this.#measure(member, budget, depth);
      if (budget >= 0) plainCount++;
      else if (!keys) break;
    }
    if (budget >= 0) return budget;
    // Inherited keys would have come last.
    if (keys && hasOwn.call(object, keys.at(-1)!)) (this.#listed ??= new Map()).set(object, keys);
    return this.#giveUp(object, plainCount);
  }

  #giveUp(container: object, plainCount: number): number {
    this.#containers.push(container);
    this.#plainCounts.push(plainCount);
    return -1;
  }
}

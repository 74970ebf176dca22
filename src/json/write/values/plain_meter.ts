import { kindOf, type Members, type ValueKind } from "./value_kind.ts";
import { CONVERTER_KEY } from "./converter_key.ts";

/** Roughly the most characters to make with one call of `JSON.stringify`. */
export const BATCH_SIZE = 65536;
/** Limits the meter's recursion, which also stops it on a cycle. */
const MAX_LEVELS = 500;
// Rough sizes in characters. `DELIMITERS_SIZE` is two quotes or brackets, and a comma or colon.
const NUMBER_SIZE = 10, LITERAL_SIZE = 5, DATE_SIZE = 27, DELIMITERS_SIZE = 3;
/** Keys are cached for `takeKeys` only down to this depth. */
const CACHED_LEVELS = 2;

const hasOwn = Object.prototype.hasOwnProperty;

/**
 * A batch of items for one call of `JSON.stringify`. If the batch stopped at an item that is too
 * large or not plain, `rejected` is that item.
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
 * Finds the parts of a value that are small and *plain*, which means that `JSON.stringify` would
 * write them just as the serializer does. Measuring and then calling `JSON.stringify` is several
 * times as fast as writing each token from JavaScript.
 */
export class PlainMeter {
  #indent: number;
  #maxDepth: number;
  /** The depth at which the current measurement gives up. */
  #depthLimit = 0;
  // The containers that the last measurement was inside when it gave up, innermost first, and how
  // many leading members of each were plain. The serializer enters the same containers next, and
  // uses the counts to avoid measuring those members again.
  #containers: object[] = [];
  #plainCounts: number[] = [];
  #cachedLevels = 0;
  /** The keys of the objects that were too large or not plain, down to `#cachedLevels`. */
  #cachedKeys: Map<object, string[]> | undefined;

  constructor(indent: number, maxDepth: number) {
    this.#indent = indent;
    this.#maxDepth = maxDepth;
  }

  /**
   * Whether `value`, at `depth`, is small and plain. Pass `kind` if it is known. With `cachesKeys`,
   * this saves keys for `takeKeys`. Saving them makes a small object a quarter slower, so set
   * `cachesKeys` only for an object that may have many keys.
   */
  isPlain(value: object, depth: number, cachesKeys: boolean, kind?: ValueKind): boolean {
    this.#begin(depth, cachesKeys ? CACHED_LEVELS : 0);
    const members = value as Members;
    // Look for `toJSON` even if `kind` is "object". If `value` came from a `toJSON` call, it may
    // have a `toJSON` of its own, which `JSON.stringify` would wrongly call.
    const isKnownObject = kind === "object" && members.toJSON === undefined &&
      depth < this.#depthLimit;
    const left = isKnownObject
      ? this.#measureObject(members, BATCH_SIZE - DELIMITERS_SIZE, depth + 1, true)
      : this.#measure(value, BATCH_SIZE, depth);
    return left >= 0;
  }

  /**
   * Collects items of `array` from `start` until they fill a batch. It stops at an item that is too
   * large or not plain, and returns that as `rejected`, so the caller need not read it again.
   */
  takeItems(array: unknown[], start: number, end: number, depth: number): PlainItems {
    this.#begin(depth, 0);
    const indentSize = depth * this.#indent;
    const items: unknown[] = [];
    for (let i = start, size = 0; i < end && size < BATCH_SIZE; i++) {
      const item = array[i];
      const left = typeof item === "number"
        ? BATCH_SIZE - NUMBER_SIZE
        : this.#measure(item, BATCH_SIZE, depth);
      if (left < 0) return { items, rejected: item };
      size += BATCH_SIZE - left + indentSize;
      items.push(item);
    }
    return { items };
  }

  /** If the last measurement gave up in `container`, returns how many members were plain. */
  takePlainCount(container: object): number | undefined {
    if (this.#containers.length === 0 || this.#containers.at(-1) !== container) return undefined;
    this.#containers.pop();
    return this.#plainCounts.pop();
  }

  /** Like `Object.keys`, but uses the cache. Listing the keys is most of a wide object's cost. */
  takeKeys(object: object): string[] {
    const keys = this.#cachedKeys?.get(object);
    this.#cachedKeys?.delete(object);
    return keys ?? Object.keys(object);
  }

  /** Discards the results of the last measurement, since its containers may change afterwards. */
  forget(): void {
    this.#cachedKeys = undefined;
    if (this.#plainCounts.length > 0) this.#containers.length = this.#plainCounts.length = 0;
  }

  #begin(depth: number, cachedLevels: number): void {
    this.forget();
    this.#cachedLevels = cachedLevels;
    this.#depthLimit = Math.min(this.#maxDepth, depth + MAX_LEVELS);
  }

  /**
   * Returns `budget` minus the rough size of `value`. The result is negative if `value` is too
   * large or not plain.
   */
  #measure(value: unknown, budget: number, depth: number): number {
    if (typeof value === "string") return budget - value.length - DELIMITERS_SIZE;
    if (typeof value === "number") return budget - NUMBER_SIZE;
    if (typeof value !== "object") {
      return typeof value === "bigint" || typeof value === "function" ? -1 : budget - LITERAL_SIZE;
    }
    if (value === null) return budget - LITERAL_SIZE;
    if (depth >= this.#depthLimit) return -1;
    return Array.isArray(value)
      ? this.#measureArray(value, budget - DELIMITERS_SIZE, depth + 1)
      : this.#measureObject(value as Members, budget - DELIMITERS_SIZE, depth + 1, false);
  }

  #measureArray(array: unknown[], budget: number, depth: number): number {
    const members = array as unknown as Members;
    if (members.toJSON !== undefined || members[CONVERTER_KEY] !== undefined) return -1;
    const indentSize = depth * this.#indent;
    for (let i = 0; i < array.length; i++) {
      const item = array[i];
      if (typeof item === "number") budget -= NUMBER_SIZE;
      else budget = this.#measure(item, budget, depth);
      if ((budget -= indentSize) < 0) return this.#giveUp(array, i);
    }
    return budget;
  }

  #measureObject(object: Members, budget: number, depth: number, isKnownObject: boolean): number {
    // Use `hasOwn`: when objects vary in shape, reading an absent property is ten times as slow.
    const isOrdinary = isKnownObject || Object.getPrototypeOf(object) === Object.prototype &&
        !hasOwn.call(object, "toJSON") && !hasOwn.call(object, CONVERTER_KEY) &&
        !hasOwn.call(object, Symbol.asyncIterator);
    const kind = isOrdinary ? "object" : kindOf(object, true);
    if (kind !== "object") {
      return kind === "toJSON" && isPlainDate(object) ? budget - DATE_SIZE : -1;
    }
    const memberOverhead = depth * this.#indent + DELIMITERS_SIZE;
    const keys: string[] | undefined = depth <= this.#cachedLevels ? [] : undefined;
    let plainCount = 0;
    for (const key in object) {
      keys?.push(key);
      if (budget < 0) continue;
      const member = object[key];
      budget -= key.length + memberOverhead;
      // Count the commonest types here, because an engine won't inline the recursive call.
      if (typeof member === "string") budget -= member.length + DELIMITERS_SIZE;
      else if (typeof member === "number") budget -= NUMBER_SIZE;
      else if (typeof member === "boolean" || member === null) budget -= LITERAL_SIZE;
      else budget = this.#measure(member, budget, depth);
      if (budget >= 0) plainCount++;
      else if (!keys) break;
    }
    if (budget >= 0) return budget;
    // `for…in` lists inherited keys last, so if the last key is an own key, all of them are.
    if (keys && hasOwn.call(object, keys.at(-1)!)) {
      (this.#cachedKeys ??= new Map()).set(object, keys);
    }
    return this.#giveUp(object, plainCount);
  }

  #giveUp(container: object, plainCount: number): number {
    this.#containers.push(container);
    this.#plainCounts.push(plainCount);
    return -1;
  }
}

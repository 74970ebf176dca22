import { kindOf, type Members } from "./value_kind.ts";
import { writeJson } from "./write_json.ts";

/** Roughly the most characters that one call of `JSON.stringify` may be asked to make. */
export const BATCH_SIZE = 32768;
/** Bounds the meter's recursion, and so also ends it on a cycle. */
const MAX_LEVELS = 500;
const NUMBER_SIZE = 10;

function isPlainDate(value: object): boolean {
  return value instanceof Date && value.toJSON === Date.prototype.toJSON &&
    value.toISOString === Date.prototype.toISOString;
}

/**
 * Finds the parts of a value that are small, and plain enough for `JSON.stringify` to write as the
 * serialiser would. Looking first and stringifying natively is several times as fast as writing
 * each token from JavaScript, which is the plain twin of this path.
 */
export class PlainMeter {
  #indent: number;
  #maxDepth: number;
  #deepest = 0;
  // Where the last measure gave up, innermost first. The serialiser goes down the same way and
  // takes what was passed on trust, so nothing is measured twice.
  #containers: object[] = [];
  #passed: number[] = [];

  constructor(indent: number, maxDepth: number) {
    this.#indent = indent;
    this.#maxDepth = maxDepth;
  }

  /** The rough size of `value`, which stands at `depth`, or -1 if it is too large or not plain. */
  measure(value: unknown, depth: number): number {
    if (this.#passed.length > 0) this.#containers.length = this.#passed.length = 0;
    this.#deepest = Math.min(this.#maxDepth, depth + MAX_LEVELS);
    const left = this.#spend(value, BATCH_SIZE, depth);
    return left < 0 ? -1 : BATCH_SIZE - left + depth * this.#indent;
  }

  /** If the last measure gave up inside `container`: how many of its members it had passed. */
  takePassed(container: object): number | undefined {
    if (this.#containers.length === 0 || this.#containers.at(-1) !== container) return undefined;
    this.#containers.pop();
    return this.#passed.pop();
  }

  #spend(value: unknown, budget: number, depth: number): number {
    if (typeof value === "string") return budget - value.length - 3;
    if (typeof value === "number") return budget - NUMBER_SIZE;
    if (typeof value !== "object") {
      return typeof value === "bigint" || typeof value === "function" ? -1 : budget - 5;
    }
    if (value === null) return budget - 5;
    if (depth >= this.#deepest) return -1;
    return Array.isArray(value)
      ? this.#spendOnArray(value, budget - 3, depth + 1)
      : this.#spendOnObject(value as Members, budget - 3, depth + 1);
  }

  #spendOnArray(array: unknown[], budget: number, depth: number): number {
    const members = array as unknown as Members;
    if (members.toJSON !== undefined || members[writeJson] !== undefined) return -1;
    const margin = depth * this.#indent;
    for (let i = 0; i < array.length; i++) {
      const item = array[i];
      if (typeof item === "number") budget -= NUMBER_SIZE;
      else budget = this.#spend(item, budget, depth);
      if ((budget -= margin) < 0) return this.#giveUp(array, i);
    }
    return budget;
  }

  #spendOnObject(object: Members, budget: number, depth: number): number {
    const isOrdinary = Object.getPrototypeOf(object) === Object.prototype &&
      object.toJSON === undefined && object[writeJson] === undefined &&
      object[Symbol.asyncIterator] === undefined;
    const kind = isOrdinary ? "object" : kindOf(object, true);
    if (kind !== "object") return kind === "toJSON" && isPlainDate(object) ? budget - 27 : -1;
    const margin = depth * this.#indent + 3;
    let passed = 0;
    for (const key in object) {
      const member = object[key];
      budget -= key.length + margin;
      // The commonest members are spent here, because an engine won't inline a recursive call.
      if (typeof member === "string") budget -= member.length + 3;
      else if (typeof member === "number") budget -= NUMBER_SIZE;
      else if (typeof member === "boolean" || member === null) budget -= 5;
      else budget = this.#spend(member, budget, depth);
      if (budget < 0) return this.#giveUp(object, passed);
      passed++;
    }
    return budget;
  }

  #giveUp(container: object, passed: number): number {
    this.#containers.push(container);
    this.#passed.push(passed);
    return -1;
  }
}

/** Searches plain data without running any of the user's code. */
import { kindOf, type Members } from "./value_kind.ts";

interface GetterLookup {
  __lookupGetter__(key: string): unknown;
}

/** Whether `value` is a plain object or an array, from any realm. */
function isPlainContainer(value: object): boolean {
  const prototype = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null || Array.isArray(value) ||
    Object.getPrototypeOf(prototype) === null;
}

/** The values of a `Map` or `Set` of any realm. */
function collectionValues(value: object): Iterator<unknown> | undefined {
  const tag = (value as Members)[Symbol.toStringTag];
  if (tag !== "Map" && tag !== "Set") return undefined;
  try {
    return (tag === "Map" ? Map : Set).prototype.values.call(value);
  } catch {
    // It has the tag, but is not a real Map or Set.
    return undefined;
  }
}

/** Whether `items` is an array, a `Map` or a `Set`. These can be iterated more than once. */
export function isCollection(items: object): boolean {
  return Array.isArray(items) || collectionValues(items) !== undefined;
}

/** Iterates over a container's members. It skips getters, because a getter might open a source. */
export class MemberScan {
  isDone = false;
  #container: object;
  #values: Iterator<unknown> | undefined;
  #keys: string[] | undefined;
  #next = 0;

  private constructor(container: object, values?: Iterator<unknown>, keys?: string[]) {
    this.#container = container;
    this.#values = values;
    this.#keys = values || Array.isArray(container) ? undefined : keys ?? Object.keys(container);
  }

  /**
   * Starts a scan of `value`, or returns `undefined` if it is not plain data. A `Map`, a `Set` or a
   * class instance may hold objects that would never be written. So those are scanned only with
   * `isMeantForJson`, which says that the serializer was going to write their members.
   */
  static of(value: object, isMeantForJson: boolean, keys?: string[]): MemberScan | undefined {
    if (keys) return new MemberScan(value, undefined, keys);
    const values = isMeantForJson ? collectionValues(value) : undefined;
    if (values) return new MemberScan(value, values);
    const kind = isMeantForJson || isPlainContainer(value) ? kindOf(value, true) : undefined;
    return kind === "object" || kind === "array" ? new MemberScan(value) : undefined;
  }

  /**
   * Reads up to `count` members, and adds those that are objects to `found`. Returns the number of
   * members read.
   */
  collect(found: object[], count: number): number {
    let read = 0;
    for (; read < count; read++) {
      const member = this.#take();
      if (this.isDone) break;
      if (typeof member === "object" && member !== null) found.push(member);
    }
    return read;
  }

  #take(): unknown {
    const container = this.#container, keys = this.#keys;
    if (this.#values) {
      const step = this.#values.next();
      this.isDone = step.done === true;
      return step.value;
    }
    const index = this.#next++;
    this.isDone = index >= (keys ?? container as unknown[]).length;
    if (this.isDone) return undefined;
    if (!keys) return (container as unknown[])[index];
    const key = keys[index]!;
    // This finds a getter several times as fast as getOwnPropertyDescriptor, which allocates.
    const getter = (Object.prototype as GetterLookup).__lookupGetter__.call(container, key);
    return getter ? undefined : (container as Members)[key];
  }
}

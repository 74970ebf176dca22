/** Searches plain data without running any of the user's code. */
import { kindOf, type Members } from "./value_kind.ts";

interface GetterLookup {
  __lookupGetter__(key: string): unknown;
}

/** Whether `value` is a plain object or an array, from any realm. */
function isLiteral(value: object): boolean {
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

/** Whether `items` is an array, a `Map` or a `Set`, which iterating does not use up. */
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
   * Starts a scan of `value`, or returns `undefined` if it is not plain data. Set `isWritten` if
   * the serializer is sure to write `value`. Only then is a `Map`, a `Set` or a class instance
   * scanned, because those may hold objects that are not meant for JSON.
   */
  static of(value: object, isWritten: boolean, keys?: string[]): MemberScan | undefined {
    if (keys) return new MemberScan(value, undefined, keys);
    const values = isWritten ? collectionValues(value) : undefined;
    if (values) return new MemberScan(value, values);
    const kind = isWritten || isLiteral(value) ? kindOf(value, true) : undefined;
    return kind === "object" || kind === "array" ? new MemberScan(value) : undefined;
  }

  /** Reads up to `count` members, and adds the objects to `found`. Returns how many it read. */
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

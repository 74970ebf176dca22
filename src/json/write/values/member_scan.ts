/** Searching plain data without running any of the user's code. */
import { kindOf, type Members } from "./value_kind.ts";

interface GetterLookup {
  __lookupGetter__(key: string): unknown;
}

/** Whether `value` was made by a literal, of any realm. */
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
   * Starts a scan of `value`, if it is plain data. A collection or a class instance may hold objects
   * that are not meant for JSON, so it is scanned only if it `isWritten` for sure.
   */
  static of(value: object, isWritten: boolean, keys?: string[]): MemberScan | undefined {
    if (keys) return new MemberScan(value, undefined, keys);
    const values = isWritten ? collectionValues(value) : undefined;
    if (values) return new MemberScan(value, values);
    const kind = isWritten || isLiteral(value) ? kindOf(value, true) : undefined;
    return kind === "object" || kind === "array" ? new MemberScan(value) : undefined;
  }

  /** Adds the objects among the next `count` members to `found`, and returns how many it read. */
  collect(found: object[], count: number): number {
    let passed = 0;
    for (; passed < count; passed++) {
      const member = this.#take();
      if (this.isDone) break;
      if (typeof member === "object" && member !== null) found.push(member);
    }
    return passed;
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
    // This finds a getter several times as fast as getOwnPropertyDescriptor, which allocates.
    const getter = (Object.prototype as GetterLookup).__lookupGetter__.call(
      container,
      keys[index]!,
    );
    return getter ? undefined : (container as Members)[keys[index]!];
  }
}

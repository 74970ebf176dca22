/** Care for the promises and sources in a value that the serialiser has not come to. */
import { discardSource, isOneShot, openCursor, reserveSource } from "../../../io/source.ts";
import { detach, ignore } from "../../../bytes/settle.ts";
import { embeddings, spent } from "./embedding.ts";
import { kindOf, type Members } from "./value_kind.ts";

/** How many values in a row, none of them a promise, a look passes before it gives up. */
export const GLANCE = 1000;
export const SEARCH = 100_000;
/** A long array goes to the back of the queue after this many, so that it hides nothing after it. */
const MEMBERS_PER_TURN = 64;
/** Just under the most that an engine's `Set` holds. */
const MAX_REMEMBERED = 16_000_000;

/** The promises that have a listener for their failure. */
const watched = /* @__PURE__ */ new WeakSet<object>();

function isPlain(value: object): boolean {
  const prototype = Object.getPrototypeOf(value);
  const isData = prototype === Object.prototype || prototype === null || Array.isArray(value);
  const kind = isData ? kindOf(value, true) : undefined;
  return kind === "object" || kind === "array";
}

interface GetterLookup {
  __lookupGetter__(key: string): unknown;
}

/** Goes through a container's members without running a getter, which might open what it returns. */
class MemberScan {
  #container: object;
  #keys: string[] | undefined;
  #next = 0;

  constructor(container: object) {
    this.#container = container;
    this.#keys = Array.isArray(container) ? undefined : Object.keys(container);
  }

  get isDone(): boolean {
    return this.#next >= (this.#keys ?? this.#container as unknown[]).length;
  }

  /** Adds the objects among the next `count` members to `found`, and returns how many it passed. */
  collect(found: object[], count: number): number {
    const container = this.#container, keys = this.#keys, start = this.#next;
    this.#next = Math.min(start + count, (keys ?? container as unknown[]).length);
    for (let i = start; i < this.#next; i++) {
      // This finds a getter several times as fast as getOwnPropertyDescriptor, which allocates.
      if (keys && (Object.prototype as GetterLookup).__lookupGetter__.call(container, keys[i]!)) {
        continue;
      }
      const member = keys ? (container as Members)[keys[i]!] : (container as unknown[])[i];
      if (typeof member === "object" && member !== null) found.push(member);
    }
    return this.#next - start;
  }
}

/**
 * Looks through `roots` breadth-first, and keeps what fails before its turn from crashing the
 * process as an unhandled error. It fails the document when its turn comes.
 */
export function watch(roots: unknown[], bound: number): void {
  const queue = roots.filter((root): root is object => typeof root === "object" && root !== null);
  const rootCount = queue.length;
  const seen = new Set<object>();
  let left = bound;
  const takeTurn = (scan: MemberScan): void => {
    left -= scan.collect(queue, MEMBERS_PER_TURN);
    if (!scan.isDone) queue.push(scan);
  };
  for (let next = 0; next < queue.length; next++) {
    const value = queue[next]!;
    if (value instanceof Promise) {
      if (!watched.has(value)) value.then((result) => watch([result], GLANCE), ignore);
      watched.add(value);
      left = bound;
    } else if (value instanceof MemberScan) {
      if (left > 0) takeTurn(value);
    } else if (isPlain(value) || (next < rootCount && kindOf(value, true) === "object")) {
      if (left <= 0 || seen.has(value)) continue;
      const before = queue.length;
      takeTurn(new MemberScan(value));
      if (queue.length > before) seen.add(value);
    } else if (embeddings.get(value)?.form === "lines") {
      queue.push(embeddings.get(value)!.source as object);
    } else {
      reserveSource(value);
    }
  }
}

/** Stops every source in `roots`, and in the plain data under them, that was never opened. */
export function release(roots: unknown[], reason: unknown, seen: Set<object> = new Set()): void {
  const stack: object[] = [];
  const discard = (source: unknown, stop: () => void): void => {
    if (isOneShot(source) && spent.has(source)) return;
    if (isOneShot(source)) spent.add(source);
    detach(stop);
  };
  const visit = (value: object, isRoot: boolean): void => {
    const embedding = embeddings.get(value);
    const kind = kindOf(value, true);
    if (embedding) {
      const { source, form, preventCancel } = embedding;
      if (preventCancel) return;
      if (form === "lines") stack.push(source as object);
      else discard(source, () => discardSource(source, reason));
    } else if (kind === "items") {
      if (isOneShot(value)) discard(value, () => openCursor(value).cancel(reason));
    } else if (value instanceof Promise) {
      seen.add(value);
      value.then((result) => release([result], reason, seen), ignore);
    } else if (isPlain(value) || (isRoot && kind === "object")) {
      const before = stack.length;
      new MemberScan(value).collect(stack, Infinity);
      if (stack.length > before) seen.add(value);
    }
  };
  for (const root of roots) {
    if (typeof root === "object" && root !== null && !seen.has(root)) {
      detach(() => visit(root, true));
    }
  }
  while (stack.length > 0 && seen.size < MAX_REMEMBERED) {
    const value = stack.pop()!;
    if (!seen.has(value)) detach(() => visit(value, false));
  }
}

/** Keeps what `value` holds from failing unheard while it waits to be written. */
export function guardUnwritten(value: unknown): void {
  watch([value], GLANCE);
}

/** Stops the sources in a `value` that will never be written. */
export function releaseUnwritten(value: unknown, reason: unknown): void {
  release([value], reason);
}

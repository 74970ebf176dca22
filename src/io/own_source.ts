/** Lets the pipe mark its reader as a source, without `io/` importing the pipe. */
import type { Cursor } from "./cursor.ts";

/**
 * A base class whose constructor returns `target`, so a subclass's private fields are added to
 * `target`.
 */
export class Host {
  constructor(target: object) {
    return target;
  }
}

/** Stores `open` in a private field of the source. A `WeakMap` would double the time spent in GC. */
class OpenerField extends Host {
  #open: () => Cursor;

  constructor(source: object, open: () => Cursor) {
    super(source);
    this.#open = open;
  }

  static find(source: object): (() => Cursor) | undefined {
    return #open in source ? source.#open : undefined;
  }
}

/** Marks `source` as a source that `open` opens. */
export function offerAsSource(source: object, open: () => Cursor): void {
  new OpenerField(source, open);
}

/** The function that opens `source`, if `offerAsSource` has marked it. */
export function offeredOpener(source: object): (() => Cursor) | undefined {
  return OpenerField.find(source);
}

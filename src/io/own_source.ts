/** How a layer above makes an object of its own a source, as the pipe does with its reader. */
import type { Cursor } from "./cursor.ts";

/** Lets a subclass put its private fields on another object. */
export class Host {
  constructor(target: object) {
    return target;
  }
}

/** A private field on someone else's object. A `WeakMap` would do, but doubles the time in GC. */
class Offer extends Host {
  #open: () => Cursor;

  constructor(source: object, open: () => Cursor) {
    super(source);
    this.#open = open;
  }

  static find(source: object): (() => Cursor) | undefined {
    return #open in source ? source.#open : undefined;
  }
}

/** Makes `source` a source, which `open` opens. */
export function offerAsSource(source: object, open: () => Cursor): void {
  new Offer(source, open);
}

/** The function that opens `source`, if it was offered. */
export function offeredOpener(source: object): (() => Cursor) | undefined {
  return Offer.find(source);
}

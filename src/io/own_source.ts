/** Lets the pipe mark its reader as a source, without `io/` importing the pipe. */
import type { SourceCursor } from "./cursor.ts";

/** A base class that makes a subclass add its private fields to the existing object `target`. */
export class Host {
  constructor(target: object) {
    return target;
  }
}

/** Stores `open` in a private field of the source. A `WeakMap` would double the GC time. */
export class OpenerField extends Host {
  #open: () => SourceCursor;

  constructor(source: object, open: () => SourceCursor) {
    super(source);
    this.#open = open;
  }

  /** The `open` function that was passed to `offerAsSource` for `source`, if any. */
  static find(source: object): (() => SourceCursor) | undefined {
    return #open in source ? source.#open : undefined;
  }
}

/** Makes `source` usable as a `ByteSource`. Reading it calls `open`. */
export function offerAsSource(source: object, open: () => SourceCursor): void {
  new OpenerField(source, open);
}

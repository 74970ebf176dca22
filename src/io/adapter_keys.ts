/**
 * Symbols under which an object, such as a `LocalFile`, carries its own adapters. It then needs no
 * row in the tables of sources and sinks, so a program that never makes one does not bundle its code.
 */

/** The key of the object's `SourceAdapter`. */
export const SOURCE_ADAPTER: unique symbol = /* @__PURE__ */ Symbol("source");

/** The key of the method that opens the object as a `Sink`. */
export const OPEN_SINK: unique symbol = /* @__PURE__ */ Symbol("sink");

/**
 * How an object brings its own adapters, in place of a row in the tables of sources and sinks. A
 * program that never makes such an object then has none of its code in its bundle.
 */

/** The key of an object's own `SourceAdapter`. */
export const OWN_SOURCE: unique symbol = /* @__PURE__ */ Symbol("source");

/** The key of an object's own function that opens it as a `Sink`. */
export const OWN_SINK: unique symbol = /* @__PURE__ */ Symbol("sink");

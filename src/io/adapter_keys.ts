/**
 * The symbols under which an object, such as a `LocalFile`, stores its own adapters. Such an object
 * needs no row in the tables of sources and sinks, so its code is bundled only if it is used.
 */

/** The key of the object's `SourceAdapter`. */
export const SOURCE_ADAPTER: unique symbol = /* @__PURE__ */ Symbol("source");

/** The key of the method that opens the object as a `Sink`. */
export const OPEN_SINK: unique symbol = /* @__PURE__ */ Symbol("sink");

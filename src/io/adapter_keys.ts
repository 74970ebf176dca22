/**
 * The symbols under which Sluice's own objects store the code that opens them. The tables of
 * sources and sinks then need not import that code, so it is bundled only if it is used.
 */

/** The key of a `LocalFile`'s `SourceAdapter`. */
export const SOURCE_ADAPTER: unique symbol = /* @__PURE__ */ Symbol("source");

/** The key of the method that opens a `LocalFile` as a `Sink`. */
export const OPEN_SINK: unique symbol = /* @__PURE__ */ Symbol("sink");

/** The key of the method that opens a `PipeReader` as a `SourceCursor`. */
export const OPEN_READER: unique symbol = /* @__PURE__ */ Symbol("reader");

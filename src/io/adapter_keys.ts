/**
 * The symbol keys under which a `LocalFile` and a `PipeReader` carry the code that opens them.
 * Because the objects carry that code, `source.ts` and `sink.ts` need not import it, and it is
 * bundled only if it is used.
 */

/** The key of a `LocalFile`'s `SourceAdapter`. */
export const SOURCE_ADAPTER: unique symbol = /* @__PURE__ */ Symbol("source");

/** The key of the method that opens a `LocalFile` as a `Sink`. */
export const OPEN_SINK: unique symbol = /* @__PURE__ */ Symbol("sink");

/** The key of the method that opens a `PipeReader` as a `SourceCursor`. */
export const OPEN_READER: unique symbol = /* @__PURE__ */ Symbol("reader");

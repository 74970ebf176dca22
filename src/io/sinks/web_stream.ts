import { hasMethods } from "../shape.ts";
import type { Sink, SinkAdapter } from "./adapter.ts";

/** Writes through a stream's `writer`. */
export function writerSink(writer: WritableStreamDefaultWriter): Sink {
  return {
    write: (chunk) => writer.write(chunk),
    close: () => writer.close(),
    abort: (reason) => writer.abort(reason),
    watch(fail) {
      writer.closed.catch(fail);
      return () => writer.releaseLock();
    },
  };
}

/**
 * A `WritableStream`. A write settles when the underlying sink has taken it. An abort waits for
 * that.
 */
export const webStreamSink: SinkAdapter<WritableStream> = {
  matches: (value) => hasMethods(value, "getWriter"),
  open: (stream) => writerSink(stream.getWriter()),
};

import { hasMethods } from "../shape.ts";
import type { Sink, SinkAdapter } from "./adapter.ts";

/** Makes a sink from a `WritableStream`'s writer. Releasing the sink unlocks the stream. */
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

/** A `WritableStream`. Its `abort` waits for a write that is in progress. */
export const webStreamSink: SinkAdapter<WritableStream> = {
  matches: (value) => hasMethods(value, "getWriter"),
  open: (stream) => writerSink(stream.getWriter()),
};

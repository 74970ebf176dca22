import { hasMethods } from "../shape.ts";
import type { Sink, SinkAdapter } from "./adapter.ts";

/** Bun's `FileSink`, or its similar sinks for HTTP and S3. */
export interface BunSink {
  write(chunk: Uint8Array): unknown;
  flush(): unknown;
  end(error?: unknown): unknown;
}

/** Opens one of Bun's sinks. See {@link bunWriterSink}. */
export function bunSink(sink: BunSink): Sink {
  const isFileSink = hasMethods(sink, "ref", "unref");
  return {
    async write(chunk) {
      // A `FileSink` that has ended drops the chunk, and returns `true` instead of a count.
      if (await sink.write(chunk) === true && isFileSink) {
        const error = new Error("Cannot write: the sink has ended, or its process has exited");
        throw Object.assign(error, { code: "EPIPE" });
      }
      await sink.flush();
    },
    close: () => sink.end(),
    abort: (reason) => sink.end(reason instanceof Error ? reason : new Error(String(reason))),
  };
}

/**
 * Bun's `FileSink`, such as a child process's `stdin`. It buffers without limit, so each write
 * awaits `flush` to get back-pressure.
 */
export const bunWriterSink: SinkAdapter<BunSink> = {
  matches: (value) => hasMethods(value, "write", "flush", "end"),
  open: bunSink,
};

import { ignore } from "../../bytes/settle.ts";
import { hasMethods } from "../shape.ts";
import type { Sink, SinkAdapter } from "./adapter.ts";

/** Bun's `FileSink`, and its siblings for HTTP and S3. */
export interface BunSink {
  write(chunk: Uint8Array): unknown;
  flush(): unknown;
  end(error?: unknown): unknown;
}

/** Opens one of Bun's sinks. */
export function bunSink(sink: BunSink): Sink {
  const isFileSink = hasMethods(sink, "ref", "unref");
  return {
    async write(chunk) {
      if (await sink.write(chunk) === true && isFileSink) {
        const error = new Error("Cannot write: the sink has ended, or its process has exited");
        throw Object.assign(error, { code: "EPIPE" });
      }
      await sink.flush();
    },
    close: () => sink.end(),
    abort: (reason) => sink.end(reason instanceof Error ? reason : new Error(String(reason))),
    watch: () => ignore,
  };
}

/**
 * Bun's `FileSink`, such as a child's `stdin`. It buffers without limit, so awaiting its `flush`
 * provides the back-pressure. Once it has ended, a write drops its chunk and gives `true` in place
 * of a count.
 */
export const bunWriterSink: SinkAdapter<BunSink> = {
  matches: (value) => hasMethods(value, "write", "flush", "end"),
  open: bunSink,
};

/** Opening a sink of any kind. */
import { describe } from "../bytes/arguments.ts";
import { OPEN_SINK } from "./adapter_keys.ts";
import { hasMethods, isObject } from "./shape.ts";
import type { Sink, SinkAdapter } from "./sinks/adapter.ts";
import { bunFileSink } from "./sinks/bun_file.ts";
import { bunSocketSink } from "./sinks/bun_socket.ts";
import { bunWriterSink } from "./sinks/bun_writer.ts";
import { denoFileSink } from "./sinks/deno_file.ts";
import { denoFileStreamSink } from "./sinks/deno_file_stream.ts";
import { denoStdioSink } from "./sinks/deno_stdio.ts";
import { fileHandleSink } from "./sinks/file_handle.ts";
import { http2StreamSink } from "./sinks/http2_stream.ts";
import { nodeStreamSink } from "./sinks/node_stream.ts";
import { webStreamSink } from "./sinks/web_stream.ts";

export type { Sink } from "./sinks/adapter.ts";

/** The first adapter that matches is used, so special cases come before general ones. */
const ADAPTERS: readonly SinkAdapter[] = [
  denoStdioSink,
  denoFileStreamSink,
  webStreamSink,
  denoFileSink,
  http2StreamSink,
  nodeStreamSink,
  fileHandleSink,
  bunFileSink,
  bunSocketSink,
  bunWriterSink,
];

/**
 * Opens any `ByteSink` except a `PipeWriter`. Given an object with a `writable` stream, it opens
 * that stream.
 */
export function openSink(sink: unknown): Sink {
  if (isObject(sink)) {
    if (OPEN_SINK in sink) return (sink as { [OPEN_SINK](): Sink })[OPEN_SINK]();
    const adapter = ADAPTERS.find((adapter) => adapter.matches(sink));
    if (adapter) return adapter.open(sink);
    const { writable } = sink as { writable?: unknown };
    if (hasMethods(writable, "getWriter")) return openSink(writable);
  }
  throw new TypeError(
    "A sink must be a PipeWriter, a WritableStream, a Node Writable, a file or a Bun FileSink, " +
      `got ${describe(sink)}`,
  );
}

import type { DenoFile } from "../../bytes/runtime.ts";
import { hasMethods } from "../shape.ts";
import { type SinkAdapter, writeAll } from "./adapter.ts";
import { flushFileStream } from "./deno_file_stream.ts";
import { writerSink } from "./web_stream.ts";

/**
 * A `Deno.FsFile`. Its own `write` goes straight to the system, and may take only a part. Its
 * `writable`, which buffers, is used only to keep a second writer out and to close the file.
 */
export const denoFileSink: SinkAdapter<DenoFile> = {
  matches: (value) =>
    hasMethods(value, "write", "seek", "stat") &&
    hasMethods((value as DenoFile).writable, "getWriter"),
  open(file) {
    const writer = file.writable.getWriter();
    let ready: Promise<void> | undefined;
    return {
      ...writerSink(writer),
      async write(chunk) {
        // What was written through the stream before must come first.
        await (ready ??= flushFileStream(file.writable, writer));
        await writeAll(chunk, (rest) => file.write(rest));
      },
    };
  },
};

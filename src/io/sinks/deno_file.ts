import type { DenoFile } from "../../bytes/runtime.ts";
import { hasMethods } from "../shape.ts";
import { type SinkAdapter, writeAll } from "./adapter.ts";
import { flushFileStream } from "./deno_file_stream.ts";
import { writerSink } from "./web_stream.ts";

/**
 * A `Deno.FsFile`. Bytes go through `file.write`, which is unbuffered. The buffered `file.writable`
 * is used only to lock out other writers and to close the file.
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
        // Anything that the caller wrote to `file.writable` earlier must reach the file first.
        await (ready ??= flushFileStream(file.writable, writer));
        await writeAll(chunk, (rest) => file.write(rest));
      },
    };
  },
};

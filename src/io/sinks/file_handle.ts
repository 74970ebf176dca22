import { type FileHandle, isFileHandle } from "../shape.ts";
import { type SinkAdapter, writeAll } from "./adapter.ts";

/** A `FileHandle`. Its `write` is unbuffered, and may write only part of a chunk. */
export const fileHandleSink: SinkAdapter<FileHandle> = {
  matches: isFileHandle,
  open: (handle) => ({
    write: (chunk) => writeAll(chunk, async (rest) => (await handle.write(rest, 0)).bytesWritten),
    close: () => handle.close(),
    abort: () => handle.close(),
  }),
};

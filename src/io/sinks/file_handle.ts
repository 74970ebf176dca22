import { ignore } from "../../bytes/settle.ts";
import { isFileHandle } from "../shape.ts";
import { type SinkAdapter, writeAll } from "./adapter.ts";

interface FileHandle {
  write(chunk: Uint8Array, offset: number): Promise<{ bytesWritten: number }>;
  close(): Promise<void>;
}

/** A `FileHandle`. A write goes straight to the system, and may take only a part. */
export const fileHandleSink: SinkAdapter<FileHandle> = {
  matches: isFileHandle,
  open: (handle) => ({
    write: (chunk) => writeAll(chunk, async (rest) => (await handle.write(rest, 0)).bytesWritten),
    close: () => handle.close(),
    abort: () => handle.close(),
    watch: () => ignore,
  }),
};

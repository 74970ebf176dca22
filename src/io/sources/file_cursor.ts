import { detach, ignore } from "../../bytes/settle.ts";
import type { SourceCursor } from "../cursor.ts";

/** Each read is a round trip to another thread, so reads are large. */
const READ_SIZE = 512 * 1024;

/** Buffers kept for reuse, since allocating a buffer costs more than reading a small file. */
const spareBuffers: Uint8Array[] = [];

/** What `fileCursor` needs of a file. */
export interface ReadableFile {
  /** Reads into `buffer`, and returns the number of bytes read. That is 0 only at the end. */
  read(buffer: Uint8Array): Promise<number>;
  close(): unknown;
  /** Lets other code use the file again. */
  release(): void;
}

/** Reads `file`, and closes it at its end, when a read fails, or when the cursor is cancelled. */
export function fileCursor(file: ReadableFile): SourceCursor {
  /** Double buffering: `readAhead` fills `buffer` while the caller still uses `previous`. */
  let buffer: Uint8Array | undefined;
  let previous: Uint8Array | undefined;
  let pendingRead: Promise<number> | undefined;
  let lastReadSize = 0;
  const read = (): Promise<number> =>
    file.read(buffer ??= spareBuffers.pop() ?? new Uint8Array(READ_SIZE));
  // Errors are ignored: failing to close a file that was only read loses no data.
  const close = (): Promise<unknown> => new Promise((done) => done(file.close())).catch(ignore);
  return {
    async next() {
      try {
        lastReadSize = await (pendingRead ?? read());
      } catch (error) {
        close();
        throw error;
      }
      pendingRead = undefined;
      if (lastReadSize > 0) return { value: buffer!.subarray(0, lastReadSize) };
      for (const used of [buffer, previous]) {
        if (used && spareBuffers.length < 2) spareBuffers.push(used);
      }
      buffer = previous = undefined;
      await close();
      return { done: true };
    },
    readAhead() {
      // A short read may mean a pipe or a terminal, where the next read could block for ever.
      if (lastReadSize < READ_SIZE) return;
      [buffer, previous] = [previous, buffer];
      (pendingRead = read()).catch(ignore);
    },
    cancel() {
      close();
      detach(file.release);
    },
    release: () => detach(file.release),
  };
}

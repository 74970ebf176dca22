import { detach, ignore } from "../../bytes/settle.ts";
import type { Cursor } from "../cursor.ts";

/** Each read is a round trip to another thread, so reads are large. */
const READ_SIZE = 512 * 1024;

/** Buffers left by files that have ended. Allocating one costs more than reading a small file. */
const spareBuffers: Uint8Array[] = [];

/** An open file. */
export interface ReadableFile {
  /**
   * Fills some of `buffer` from the file's position, and returns the count, which is 0 only at the
   * end.
   */
  read(buffer: Uint8Array): Promise<number>;
  close(): unknown;
  release(): void;
}

/** Reads `file`, and closes it at its end, on failure, or on a cancel. */
export function fileCursor(file: ReadableFile): Cursor {
  /** Double buffering: a read ahead fills `buffer` while the caller still uses `other`. */
  let buffer: Uint8Array | undefined;
  let other: Uint8Array | undefined;
  let pendingRead: Promise<number> | undefined;
  let count = 0;
  const read = (): Promise<number> =>
    file.read(buffer ??= spareBuffers.pop() ?? new Uint8Array(READ_SIZE));
  // Errors are ignored: failing to close a file that was only read loses no data.
  const close = (): Promise<unknown> => new Promise((done) => done(file.close())).catch(ignore);
  return {
    async next() {
      try {
        count = await (pendingRead ?? read());
      } catch (error) {
        close();
        throw error;
      }
      pendingRead = undefined;
      if (count > 0) return { value: buffer!.subarray(0, count) };
      for (const used of [buffer, other]) {
        if (used && spareBuffers.length < 2) spareBuffers.push(used);
      }
      buffer = other = undefined;
      await close();
      return { done: true };
    },
    readAhead() {
      // A short read may mean a pipe or a terminal, where the next read could block for ever.
      if (count < READ_SIZE) return;
      [buffer, other] = [other, buffer];
      (pendingRead = read()).catch(ignore);
    },
    cancel() {
      close();
      detach(file.release);
    },
    release: () => detach(file.release),
  };
}

import { NO_BYTES } from "../../bytes/byte_queue.ts";
import { detach, ignore } from "../../bytes/settle.ts";
import type { Cursor } from "../cursor.ts";

/** Each read is a trip to another thread, so a file that fills its buffer gets a larger one. */
const FIRST_SIZE = 64 * 1024;
const MAX_SIZE = 512 * 1024;

/** An open file. */
export interface ReadableFile {
  /** Fills some of `buffer` from the file's position, and gives how much: 0 only at the end. */
  read(buffer: Uint8Array): Promise<number>;
  close(): unknown;
  release(): void;
}

/** Reads `file` through one buffer, and closes it at its end, on failure, or on a cancel. */
export function fileCursor(file: ReadableFile): Cursor {
  let buffer = NO_BYTES;
  let count = 0;
  // No byte depends on the closing of a file that was only read.
  const close = (): Promise<unknown> => new Promise((done) => done(file.close())).catch(ignore);
  return {
    async next() {
      if (count === buffer.length && count < MAX_SIZE) {
        buffer = new Uint8Array(count * 2 || FIRST_SIZE);
      }
      try {
        count = await file.read(buffer);
      } catch (error) {
        close();
        throw error;
      }
      if (count > 0) return { value: buffer.subarray(0, count) };
      await close();
      return { done: true };
    },
    cancel() {
      close();
      detach(file.release);
    },
    release: () => detach(file.release),
  };
}

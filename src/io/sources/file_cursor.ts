import { detach, ignore } from "../../bytes/settle.ts";
import type { Cursor } from "../cursor.ts";

/** Each read is a trip to another thread, so it is large. */
const SIZE = 512 * 1024;

/** New memory costs more than reading a small file does, so one that has ended leaves its own. */
const spares: Uint8Array[] = [];

/** An open file. */
export interface ReadableFile {
  /** Fills some of `buffer` from the file's position, and gives how much: 0 only at the end. */
  read(buffer: Uint8Array): Promise<number>;
  close(): unknown;
  release(): void;
}

/** Reads `file`, and closes it at its end, on failure, or on a cancel. */
export function fileCursor(file: ReadableFile): Cursor {
  /** The buffer that the next read fills, and the one that is lent while that read runs ahead. */
  let buffer: Uint8Array | undefined;
  let other: Uint8Array | undefined;
  let ahead: Promise<number> | undefined;
  let count = 0;
  const read = (): Promise<number> => file.read(buffer ??= spares.pop() ?? new Uint8Array(SIZE));
  // No byte depends on the closing of a file that was only read.
  const close = (): Promise<unknown> => new Promise((done) => done(file.close())).catch(ignore);
  return {
    async next() {
      try {
        count = await (ahead ?? read());
      } catch (error) {
        close();
        throw error;
      }
      ahead = undefined;
      if (count > 0) return { value: buffer!.subarray(0, count) };
      for (const used of [buffer, other]) if (used && spares.length < 2) spares.push(used);
      buffer = other = undefined;
      await close();
      return { done: true };
    },
    readAhead() {
      // A pipe or a terminal gives less, and there a read may never end.
      if (count < SIZE) return;
      [buffer, other] = [other, buffer];
      (ahead = read()).catch(ignore);
    },
    cancel() {
      close();
      detach(file.release);
    },
    release: () => detach(file.release),
  };
}

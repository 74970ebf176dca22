import { alreadyRead, type SourceAdapter } from "../cursor.ts";
import { hasMethods } from "../shape.ts";
import { fileCursor } from "./file_cursor.ts";
import { isStream, lock } from "./web_stream.ts";

interface DenoFile {
  readonly readable: ReadableStream;
  read(buffer: Uint8Array): Promise<number | null>;
  stat(): Promise<{ isFile: boolean; size: number }>;
  seek(offset: number, whence: number): Promise<number>;
  close(): void;
}

const FROM_CURRENT = 1;

function explain(error: unknown): never {
  const isClosed = (error as Error | undefined)?.name === "BadResource";
  throw isClosed ? alreadyRead("a file", "it is closed") : error;
}

/**
 * A `Deno.FsFile`, from its position on. Its `readable` makes a new buffer for each chunk, so it is
 * only locked, which keeps a second reader out.
 */
export const denoFileSource: SourceAdapter<DenoFile> = {
  matches: (value) =>
    hasMethods(value, "seek", "read", "stat", "close") && isStream((value as DenoFile).readable),
  open(file) {
    const reader = lock(file.readable);
    return fileCursor({
      read: (buffer) => file.read(buffer).then((count) => count ?? 0, explain),
      close: () => file.close(),
      release: () => reader.releaseLock(),
    });
  },
  isOneShot: () => true,
  async size(file) {
    const { isFile, size } = await file.stat().catch(explain);
    // Files in /proc, pipes and devices have content, and report a size of 0.
    return isFile && size > 0 ? Math.max(0, size - await file.seek(0, FROM_CURRENT)) : undefined;
  },
};

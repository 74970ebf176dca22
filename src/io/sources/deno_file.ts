import type { DenoFile, FileStats } from "../../bytes/runtime.ts";
import { alreadyRead, type SourceAdapter } from "../cursor.ts";
import { hasMethods } from "../shape.ts";
import { fileCursor } from "./file_cursor.ts";
import { checkUnlocked, isStream } from "./web_stream.ts";

const FROM_CURRENT = 1;

// Files in /proc, pipes and devices report a size of 0 even when they have content.
function hasSize({ isFile, size }: FileStats): boolean {
  return isFile && size > 0;
}

/** Rethrows `error`, in clearer words if the file is closed. */
function rethrow(error: unknown): never {
  const isClosed = (error as Error | undefined)?.name === "BadResource";
  throw isClosed ? alreadyRead("a file", "it is closed") : error;
}

/**
 * A `Deno.FsFile`, read from its current position. Bytes come from `file.read`, because
 * `file.readable` allocates a buffer for each chunk. `file.readable` is locked to keep other
 * readers out.
 */
export const denoFileSource: SourceAdapter<DenoFile> = {
  matches: (value) =>
    hasMethods(value, "seek", "read", "stat", "close") && isStream((value as DenoFile).readable),
  open(file) {
    const reader = checkUnlocked(file.readable).getReader();
    return fileCursor({
      read: (buffer) => file.read(buffer).then((count) => count ?? 0, rethrow),
      close: () => file.close(),
      release: () => reader.releaseLock(),
    });
  },
  async size(file) {
    const stats = await file.stat().catch(rethrow);
    return hasSize(stats) ? Math.max(0, stats.size - await file.seek(0, FROM_CURRENT)) : undefined;
  },
  declaredLength(file) {
    try {
      const stats = file.statSync();
      return hasSize(stats) ? Math.max(0, stats.size - file.seekSync(0, FROM_CURRENT)) : undefined;
    } catch {
      return undefined; // The file is busy or closed. The first read reports a closed file.
    }
  },
};

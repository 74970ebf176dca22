/** Reading and writing the file at a path. Sluice opens it on first use, and always closes it. */
import type { SourceCursor } from "../cursor.ts";
import { type Sink, writeAll } from "../sinks/adapter.ts";
import { lazyFileSink } from "../sinks/lazy_file.ts";
import { fileCursor } from "../sources/file_cursor.ts";
import { type FileInfo, type FilePath, type OpenFile, openFile, statFile } from "./open_file.ts";

/** The files that are being read. `writePath` refuses to truncate them. */
const beingRead = /* @__PURE__ */ new Set<FileInfo>();

/** Like `statFile`, but ignores an error, since opening the file will report it. */
export function tryStat(path: FilePath): FileInfo | undefined {
  try {
    return statFile(path);
  } catch {
    return undefined;
  }
}

/** The number of bytes that reading `path` will give, if known. */
export async function sizeOfFile(path: FilePath): Promise<number | undefined> {
  const { size } = statFile(path);
  if (size !== 0) return size;
  // A file in /proc reports a size of 0 but has content, so check by reading a byte.
  const file = await openFile(path, "r");
  try {
    return await file.read(new Uint8Array(1)) === 0 ? 0 : undefined;
  } finally {
    await file.close();
  }
}

/** Reads the file at `path` from its start. */
export function readPath(path: FilePath): SourceCursor {
  let info: FileInfo | undefined;
  let opening: Promise<OpenFile> | undefined;
  let closing: Promise<unknown> | undefined;
  const open = (): Promise<OpenFile> => {
    if ((info = tryStat(path))) beingRead.add(info);
    return openFile(path, "r");
  };
  const close = (): Promise<unknown> | undefined => {
    if (info) beingRead.delete(info);
    return closing ??= opening?.then((file) => file.close());
  };
  return fileCursor({
    read: async (buffer) => await (await (opening ??= open())).read(buffer),
    close,
    release: close,
  });
}

/** Replaces the file at `path`. */
export function writePath(path: FilePath): Sink {
  return lazyFileSink(async () => {
    const identity = beingRead.size > 0 && tryStat(path)?.identity;
    if (identity && [...beingRead].some((file) => file.identity === identity)) {
      throw new TypeError(
        `Cannot replace ${JSON.stringify(path)} while it is being read: ` +
          "write to another file, and rename that afterwards",
      );
    }
    const { write, close } = await openFile(path, "w");
    return { write: (chunk) => writeAll(chunk, write), close, abort: close };
  });
}

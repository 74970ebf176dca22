import { ignore } from "../../bytes/settle.ts";
import { alreadyRead, type SourceAdapter } from "../cursor.ts";
import { type FileHandle, isFileHandle } from "../shape.ts";
import { fileCursor } from "./file_cursor.ts";

/** A `FileHandle`, read from its current position. Node hides the position, so no size is known. */
export const fileHandleSource: SourceAdapter<FileHandle> = {
  matches: isFileHandle,
  open(handle) {
    let isFirst = true;
    return fileCursor({
      async read(buffer) {
        if (handle.fd < 0) throw alreadyRead("a FileHandle", "it is closed");
        const { bytesRead } = await handle.read(buffer, 0, buffer.length, null);
        const stats = isFirst && bytesRead === 0 ? await handle.stat?.() : undefined;
        if (stats?.isFile() && stats.size > 0) {
          throw alreadyRead("a FileHandle", "its position is at the end, so open the file again");
        }
        isFirst = false;
        return bytesRead;
      },
      close: () => handle.close(),
      release: ignore,
    });
  },
};

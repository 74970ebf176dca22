import { ignore } from "../../bytes/settle.ts";
import { alreadyRead, type SourceAdapter } from "../cursor.ts";
import { isFileHandle } from "../shape.ts";
import { fileCursor } from "./file_cursor.ts";

interface FileHandle {
  readonly fd: number;
  read(
    buffer: Uint8Array,
    at: number,
    size: number,
    position: null,
  ): Promise<{ bytesRead: number }>;
  stat?(): Promise<{ isFile(): boolean; size: number }>;
  close(): Promise<void>;
}

/** A `FileHandle`, from its position on. Node does not expose that position, so the size is unknown. */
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
  isOneShot: () => true,
};

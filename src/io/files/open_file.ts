/** Opening a file by its path: with Deno's own calls on Deno, and with `node:fs` elsewhere. */
import { denoFiles, type FileStats, nodeFs } from "../../bytes/runtime.ts";
import type { FileHandle } from "../shape.ts";

export type FilePath = string | URL;

/** An open file. Reads and writes continue from its position, and return a count of bytes. */
export interface OpenFile {
  read(buffer: Uint8Array): Promise<number>;
  write(chunk: Uint8Array): Promise<number>;
  close(): unknown;
}

export interface FileInfo {
  /** A regular file's device and inode. Two paths to the same file have the same identity. */
  identity: string | undefined;
  /** The size that a regular file reports. */
  size: number | undefined;
}

/** The part of `node:fs` that is used here. */
interface NodeFs {
  statSync(path: FilePath): NodeStats;
  promises: { open(path: FilePath, flags: string): Promise<FileHandle> };
}
type NodeStats = Omit<FileStats, "isFile"> & { isFile(): boolean };

const fs = (): NodeFs => nodeFs("localFile");

function toFileInfo({ dev, ino, size }: FileStats | NodeStats, isFile: boolean): FileInfo {
  return {
    identity: isFile && ino ? `${dev}:${ino}` : undefined,
    size: isFile ? size : undefined,
  };
}

/** Gets the identity and size of the file at `path`, or throws the runtime's error. */
export function statFile(path: FilePath): FileInfo {
  const deno = denoFiles()?.statSync(path);
  if (deno) return toFileInfo(deno, deno.isFile);
  const stats = fs().statSync(path);
  return toFileInfo(stats, stats.isFile());
}

/** Opens `path` for reading ("r") or writing ("w"). "w" creates or truncates the file. */
export async function openFile(path: FilePath, mode: "r" | "w"): Promise<OpenFile> {
  const deno = denoFiles();
  if (deno) {
    const access = mode === "r" ? { read: true } : { write: true, create: true, truncate: true };
    const file = await deno.open(path, access);
    return {
      read: async (buffer) => await file.read(buffer) ?? 0,
      write: (chunk) => file.write(chunk),
      close: () => file.close(),
    };
  }
  const handle = await fs().promises.open(path, mode);
  return {
    read: async (buffer) => (await handle.read(buffer, 0, buffer.length, null)).bytesRead,
    write: async (chunk) => (await handle.write(chunk, 0)).bytesWritten,
    close: () => handle.close(),
  };
}

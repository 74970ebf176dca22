/** The files of the job, as they are on disk. */
import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";

/** What the receiver must say of a file for it to have arrived whole. */
export interface Digest {
  size: number;
  sha256: string;
}

export interface SourceFile extends Digest {
  name: string;
  path: string;
  /** UTF-8 with no NUL goes as text, and all else as base64. */
  isText: boolean;
}

type Chunks = AsyncIterable<Uint8Array | string> | Iterable<Uint8Array | string>;

/** Hashes bytes, or text as UTF-8. */
export async function digest(chunks: Chunks): Promise<Digest> {
  const hash = createHash("sha256");
  let size = 0;
  for await (const chunk of chunks) {
    const bytes = typeof chunk === "string" ? Buffer.from(chunk) : chunk;
    hash.update(bytes);
    size += bytes.length;
  }
  return { size, sha256: hash.digest("hex") };
}

/** Opens the file only when it is first read, so that a job may have any number of them. */
export async function* contentOf(path: string): AsyncGenerator<Uint8Array> {
  using file = await Deno.open(path);
  // Sluice lets a source reuse a chunk once it has asked for the next.
  const buffer = new Uint8Array(256 * 1024);
  for (let count; (count = await file.read(buffer)) !== null;) yield buffer.subarray(0, count);
}

async function isText(path: string): Promise<boolean> {
  const decoder = new TextDecoder("utf-8", { fatal: true });
  try {
    for await (const chunk of contentOf(path)) {
      if (decoder.decode(chunk, { stream: true }).includes("\0")) return false;
    }
    decoder.decode();
    return true;
  } catch (error) {
    if (error instanceof TypeError) return false;
    throw error;
  }
}

/** Reads the file at `path` without Sluice, or throws an error that says why it can't be sent. */
export async function inspect(name: string, path: string): Promise<SourceFile> {
  try {
    const { isFile, isDirectory } = await Deno.stat(path);
    if (isDirectory) throw new Error("it is a folder; name the files in it");
    if (!isFile) throw new Error("it is not a regular file");
    return { name, path, isText: await isText(path), ...await digest(contentOf(path)) };
  } catch (cause) {
    const isMissing = cause instanceof Deno.errors.NotFound;
    const why = isMissing ? "there is no such file" : (cause as Error).message;
    throw new Error(`Cannot send ${path}: ${why}.`, { cause });
  }
}

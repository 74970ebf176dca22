/** The files of the job, as they are on disk. */
import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import { stat } from "node:fs/promises";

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

async function isText(path: string): Promise<boolean> {
  const decoder = new TextDecoder("utf-8", { fatal: true });
  try {
    for await (const chunk of createReadStream(path)) {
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
    const stats = await stat(path);
    if (stats.isDirectory()) throw new Error("it is a folder; name the files in it");
    if (!stats.isFile()) throw new Error("it is not a regular file");
    return { name, path, isText: await isText(path), ...await digest(createReadStream(path)) };
  } catch (cause) {
    const isMissing = (cause as { code?: string }).code === "ENOENT";
    const why = isMissing ? "there is no such file" : (cause as Error).message;
    throw new Error(`Cannot send ${path}: ${why}.`, { cause });
  }
}

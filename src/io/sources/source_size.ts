import { contentInMemory, isBlob, isLazyFile, isMessage } from "./plain_source.ts";

/** The shape of a `Deno.FsFile`. */
interface OpenFile {
  stat(): Promise<{ isFile: boolean; size: number }>;
  seek(offset: number, whence: number): Promise<number>;
}

const FROM_CURRENT = 1;

function bodySize(message: Request | Response): number | undefined {
  const length = message.headers.get("content-length") ?? "";
  // Across origins a browser shows the length and hides the encoding.
  const mayBeCompressed = message.headers.has("content-encoding") ||
    ("type" in message && message.type === "cors");
  if (message.body === null) return 0;
  return /^\d+$/.test(length) && !mayBeCompressed ? Number(length) : undefined;
}

/** The number of bytes that `source` will give, if that is sure. It reads nothing. */
export async function sourceSize(source: unknown): Promise<number | undefined> {
  const content = contentInMemory(source);
  if (content !== undefined) return typeof content === "string" ? undefined : content.length;
  const object = source as object;
  if (isMessage(object)) return bodySize(object);
  // Files in /proc, pipes and devices have content, and report a size of 0 or none.
  if (isBlob(object)) {
    const isSure = Number.isFinite(object.size) && (object.size > 0 || !isLazyFile(object));
    return isSure ? object.size : undefined;
  }
  const file = object as OpenFile;
  if (typeof file.stat !== "function" || typeof file.seek !== "function") return undefined;
  const { isFile, size } = await file.stat();
  return isFile && size > 0 ? Math.max(0, size - await file.seek(0, FROM_CURRENT)) : undefined;
}
